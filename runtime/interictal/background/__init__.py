"""From a recording's features to a score of its background, and that score's standing."""
