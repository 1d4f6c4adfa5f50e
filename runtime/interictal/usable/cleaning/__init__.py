"""The papers' heavy cleaning, done by the libraries of the ``clean`` extra."""
