"""Readers for the files that researchers have. ``docs/instances.md`` describes each format."""
