"""The results folder: its stored rows, its provenance, and reading it back."""
