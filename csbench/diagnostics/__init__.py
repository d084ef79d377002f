"""What can be said of a matrix, or of an answer, without knowing the signal."""
