"""Measuring many recordings: in parallel, through a cache, here or on a cluster."""
