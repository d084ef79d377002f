"""Operators, the search for the best columns, and least squares. Knows nothing of solvers."""
