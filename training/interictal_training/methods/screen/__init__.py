"""The screen: its graphs, the limits that healthy people set, and its evaluation."""
