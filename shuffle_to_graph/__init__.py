"""Shuffles, placements, and the index-coding instance and digraph that they give.

Internal to ``indexcoding``, which exports the public names.
"""
