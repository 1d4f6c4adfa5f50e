"""The tables with which the C library runs the screen."""
