"""The shipped bundles, one folder each, and the demo's simulated recording. Data only."""
