"""Partial-clique covers: layers that each of a set of receivers decodes whole."""
