"""What the annotations of a recording mean."""
