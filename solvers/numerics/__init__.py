"""Linear algebra and optimisation for the searches. No checker uses any of it."""
