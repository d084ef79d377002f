"""Statistics and theory on plain arrays, shared by solvers, experiments and analysis."""
