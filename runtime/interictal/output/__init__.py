"""Results in words, tables, JSON, CSV and the report."""
