"""Plots and drawings. matplotlib is imported only when one is made."""
