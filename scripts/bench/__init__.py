"""The benchmarks. A module that has `SECTIONS`, names to functions, is part of `make bench`."""
