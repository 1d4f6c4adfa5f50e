"""The faults of each channel in each window, and which windows they reject."""
