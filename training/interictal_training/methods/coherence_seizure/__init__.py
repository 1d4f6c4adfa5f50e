"""Train and evaluate the seizure detector of Lam et al. 2016."""
