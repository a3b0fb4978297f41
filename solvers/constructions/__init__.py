"""Codes in closed form that build on the paper's, with no search."""
