"""Executors and the store. They know tasks and rows, not what is in them."""
