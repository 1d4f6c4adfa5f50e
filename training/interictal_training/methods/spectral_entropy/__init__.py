"""Spectral entropy: its graphs, the search for a band, and its part of a study."""
