"""From a config to tasks, one module per kind of experiment, and from tasks to results."""
