"""Writing a bundle and its model card."""
