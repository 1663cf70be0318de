"""The public face of the package: `Analysis` and `write_report`. Only documented names are public."""
