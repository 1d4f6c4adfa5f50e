"""Bundles: the folders in which trained models are kept."""
