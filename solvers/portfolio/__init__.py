"""Methods that combine the others: ``best``, and the codes of a worst case."""
