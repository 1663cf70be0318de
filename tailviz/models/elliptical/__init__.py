"""The multivariate normal and Student t, which are called elliptical after the shape of their contours.

Throughout, ρ (`rho`) is a correlation parameter and ν (`df`) is the degrees of freedom. A smaller ν means
heavier tails, and ν = ∞ is the normal. A *score* is a value with its location and scale taken out.
"""
