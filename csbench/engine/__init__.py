"""Worker processes and Dask. They know tasks and rows, not what is in them."""
