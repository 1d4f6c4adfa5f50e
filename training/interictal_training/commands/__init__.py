"""The training commands, and the work of each from a cohort's path to its result."""
