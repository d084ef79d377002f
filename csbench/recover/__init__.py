"""The work of `csbench recover`: from a user's files to signals, a report and output files."""
