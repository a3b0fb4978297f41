"""The one executor, which runs calls in child processes, here or on the workers of a cluster."""
