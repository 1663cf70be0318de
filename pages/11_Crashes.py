"""Which assets crash together, how often, and how such forecasts have turned out."""

from tailviz.ui.crashes.page import crashes_page

crashes_page()
