"""Layers: codes in which a set of receivers decodes everything that is sent."""
