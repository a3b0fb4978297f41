"""A certificate as an argument that a person can follow."""
