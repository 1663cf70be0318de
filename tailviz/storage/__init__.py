"""Saved analyses, and the JSON that commands print."""
