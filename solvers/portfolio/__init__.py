"""The ``best`` solver: one master LP over blocks from every source."""
