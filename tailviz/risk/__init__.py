"""Portfolio loss and stress scenarios.

A loss is positive, and in the portfolio's currency. Models give standardised residuals; the volatility
filter turns them into percent log returns, which become simple returns before assets are added up.
"""
