"""The atlas: the best witnesses found for the worst case, a compressed file for each cell."""
