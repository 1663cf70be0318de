"""The Tail lab page."""
