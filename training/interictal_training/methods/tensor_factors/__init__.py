"""Tensor factors: its graphs, priors, decompositions, and its part of a study."""
