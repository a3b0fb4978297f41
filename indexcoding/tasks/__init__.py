"""Many tasks, each run once in a process of its own, with results that outlive the run."""
