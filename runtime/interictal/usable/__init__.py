"""Finding the usable EEG in a recording, in the same way for every method."""
