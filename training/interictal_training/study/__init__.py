"""``interictal study``: the papers' cohort statistics, for any method."""
