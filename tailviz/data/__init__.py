"""Yahoo, saved files and the bundled sample in; aligned returns and notes on them out."""
