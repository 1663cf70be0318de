"""Models that describe dependence apart from the margins."""
