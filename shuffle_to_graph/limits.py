"""Size limits on problems. ``docs/limits.md`` lists them beside the solvers' own."""

# Even at M = 2q, where the sub-blocks are few, K = 200 gives 40,000 of them.
MAX_WORKERS = 200
# These three keep an instance, which is Python objects throughout, to a few hundred MB.
MAX_UNITS = 200_000
MAX_MESSAGES = 200_000
MAX_STORED_COPIES = 4_000_000
# Searches hold a matrix over pairs of parties, which is then 100 MB.
MAX_PARTIES = 10_000
# networkx spends some hundred bytes on an arc.
MAX_ARCS = 5_000_000
# Well under the 4,300 digits that Python converts, and far above any exact LP's weights.
MAX_NUMBER_LENGTH = 1_000
# A load has a numerator and a denominator, each as long as M's and up to a hundred digits more.
MAX_STORAGE_DIGITS = 400
