"""The Coverage and Ranking pages."""
