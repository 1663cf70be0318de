"""The Coverage, Ranking and Pairs pages."""
