"""Matrices, signals, noise and faults: the problems that solvers are given."""
