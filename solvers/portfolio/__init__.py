"""Combine the other methods: ``best``, codes for every cycle type, and the census's order."""
