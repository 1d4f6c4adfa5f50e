"""The calibrated logistic classifier that several methods end in."""
