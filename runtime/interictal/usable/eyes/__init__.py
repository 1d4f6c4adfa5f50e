"""What the eyes did: blinks, and the windows likeliest to be eyes-closed."""
