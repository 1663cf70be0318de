"""An analysis: data, fits, a portfolio and scenarios in one object that can be saved and opened again."""
