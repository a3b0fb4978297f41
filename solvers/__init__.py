"""From an instance to a checked witness: codes, their verifier, and the solvers that find them.

Internal to ``indexcoding``, which exports the public names.
"""
