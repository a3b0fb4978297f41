"""The entropy LP: its terms, its rows, its exact dual, and the choice of generators."""
