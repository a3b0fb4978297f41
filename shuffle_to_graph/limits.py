"""Size limits on problems. ``docs/limits.md`` lists them beside the solvers' own."""

MAX_WORKERS = 200
MAX_UNITS = 200_000
MAX_MESSAGES = 200_000
MAX_PARTIES = 10_000
MAX_STORED_COPIES = 4_000_000
MAX_ARCS = 5_000_000
MAX_NUMBER_LENGTH = 1_000
