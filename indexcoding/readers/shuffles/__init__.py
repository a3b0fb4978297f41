"""Shuffles from tables or JSON, over one or many epochs."""
