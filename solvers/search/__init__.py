"""Solvers that search for codes beyond fixed patterns."""
