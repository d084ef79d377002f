"""Many independent signals on one matrix."""
