"""Subject-wise cross-validation, and its figures."""
