"""Running an experiment's missing trials, within the machine's memory, and replaying one."""
