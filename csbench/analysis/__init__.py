"""Estimates and verdicts from stored trials: DataFrames in, DataFrames out."""
