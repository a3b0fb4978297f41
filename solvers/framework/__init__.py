"""What a solver is, where solvers are listed, and how one is run and checked."""
