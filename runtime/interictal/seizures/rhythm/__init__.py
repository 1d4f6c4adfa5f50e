"""Our own detector, a departure from Lam et al.: it looks for a new rhythm on either side."""
