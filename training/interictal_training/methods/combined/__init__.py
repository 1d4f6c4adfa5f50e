"""One model over the four background methods."""
