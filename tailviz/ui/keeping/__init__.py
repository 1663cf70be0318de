"""The visitor's work, kept in their own browser and brought back by itself."""
