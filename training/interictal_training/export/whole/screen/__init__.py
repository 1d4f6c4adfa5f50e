"""The screen as one graph. Every decision is the bundle's own; this only carries pages to them."""
