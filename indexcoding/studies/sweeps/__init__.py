"""Solvers and bounds over ranges of problems, with results that outlive the run."""
