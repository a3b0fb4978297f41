"""Searches for lower bounds. Each returns a proof, which ``solvers.certificates`` checks."""
