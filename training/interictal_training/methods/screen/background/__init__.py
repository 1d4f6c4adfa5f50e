"""The head's part on the background: which pages count, their measures, and the findings."""
