"""Judging forecasts on days that they have not seen."""
