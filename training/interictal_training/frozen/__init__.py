"""A model as it is, on a cohort: its features, and a test in which nothing of it is fitted."""
