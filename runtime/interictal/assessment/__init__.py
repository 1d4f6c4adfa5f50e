"""The whole answer for a recording: the screen, the overall standing, and each model's result."""
