"""Seizure detection: change from a baseline, then alarms. Files and streams share it."""
