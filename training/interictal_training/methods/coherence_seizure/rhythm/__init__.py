"""Training of our own detector, which looks for a new rhythm on either side."""
