"""Interference alignment: found numerically over the reals, then made an exact code."""
