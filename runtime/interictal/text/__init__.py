"""Text as people, spreadsheets and old devices write it: lines, tables and code pages."""
