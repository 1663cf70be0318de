"""The Portfolio page's parts."""
