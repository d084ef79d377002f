"""Matrices behind one interface: dense, sparse, matrix-free, and the checks on callers' input."""
