"""Between Interictal and hardware: live sources, and export to C. Use it through the command."""
