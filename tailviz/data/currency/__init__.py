"""One currency: what each asset is quoted in, where exchange rates come from, and prices converted by them.

The home currency is the one in which the user counts. The rate of a pair (base, quote) is the price of one
unit of `base` in `quote`, so a price in the base times the rate is the price in the quote.
"""
