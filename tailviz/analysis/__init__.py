"""The one place that strings the steps together. `tailviz.Analysis` adds its public methods."""
