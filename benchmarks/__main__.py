import sys
from importlib import import_module

SUITES = [
    "schemes",
    "coded",
    "any_storage",
    "simulation",
    "pictures",
    "layers",
    "alignment",
    "bounds",
    "known",
    "mixed",
    "random_graphs",
    "limits",
    "pace",
    "prices",
    "regions",
    "readers",
    "sweeps",
]

if __name__ == "__main__":
    for name in sys.argv[1:] or SUITES:
        if name not in SUITES:
            sys.exit(f"No benchmark is named {name}. Choose from {', '.join(SUITES)}.")
        print(f"\n== {name}", flush=True)
        import_module(f"benchmarks.{name}").main()
