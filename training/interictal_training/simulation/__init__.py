"""Simulated EEG, for tests, self-tests and the demo."""
