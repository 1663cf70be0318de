"""Models that describe the dependence between assets apart from each asset's own distribution.

An asset's own distribution is its *margin*. Passing a value through its margin gives its *level* in (0, 1),
and a copula C(u, v) is the probability that two assets' levels are at most u and v.
"""
