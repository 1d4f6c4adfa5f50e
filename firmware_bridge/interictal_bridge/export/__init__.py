"""``interictal export-c``: the C library, and a bundle's tables for it."""
