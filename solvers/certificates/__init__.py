"""Proofs of lower bounds, and their checker, which shares no logic with the searches."""
