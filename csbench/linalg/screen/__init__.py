"""Finding the best columns exactly from an int8 copy of the matrix: quantise, scan, recheck."""
