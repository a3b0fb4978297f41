"""Solvers and bounds by name: the way in for everything above this package."""
