"""Coverage tests, scores and the ranking."""
