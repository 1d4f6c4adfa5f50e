"""Interictal in the clinic: the review page, the report, and scoring hands-free."""
