"""A module for each family of graph formats. Each lists its grammars in ``FORMATS``."""
