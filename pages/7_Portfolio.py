"""Portfolio: what it could lose, and what would protect it."""

from tailviz.ui.frame import link, page
from tailviz.ui.portfolio.page import portfolio_page

with page("Portfolio"):
    portfolio_page()
    link("Save", "Next: save this analysis, or export a report")
