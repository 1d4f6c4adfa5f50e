"""Cohorts: which recordings there are, whose they are, and what is known of each."""

from interictal_training.cohort.table import CohortEntry, read_cohort

__all__ = ["CohortEntry", "read_cohort"]
