"""The HTML report. Importing any of it needs the ``clinic`` extra."""
