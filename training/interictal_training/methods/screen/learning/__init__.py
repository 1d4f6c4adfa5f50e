"""Fit the screen's network. Only `model.py`, `optimiser.py` and `fit.py` need PyTorch."""
