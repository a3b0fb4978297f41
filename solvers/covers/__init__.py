"""Solvers that cover the messages with small, fixed patterns."""
