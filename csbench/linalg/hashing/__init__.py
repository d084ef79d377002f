"""Finding good columns approximately, from the signs of random projections."""
