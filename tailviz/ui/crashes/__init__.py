"""The Crashes page."""
