"""Counted and modelled tail dependence, for maps, histories and the lab."""
