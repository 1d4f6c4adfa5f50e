"""Network dynamics: its graphs, the feature search, and its part of a study."""
