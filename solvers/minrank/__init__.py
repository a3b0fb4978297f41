"""Exhaustive search for the shortest linear code over a given field."""
