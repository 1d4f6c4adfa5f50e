"""EEG as a reader sees it: montages, and pages that are filtered for the eye."""
