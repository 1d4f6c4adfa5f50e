"""Recordings saved as text, with one row a sample."""
