"""Alpha normality: its graphs and fit, and its part of a study."""
