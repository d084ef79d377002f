"""A config resolved: its matrices, signals and solvers, its grid, and the trials it asks for."""
