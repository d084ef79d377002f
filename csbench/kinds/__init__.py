"""What one trial measures, in each kind of experiment. This code runs in the workers."""
