"""The paper's models, in which each asset's return is a weighted sum of bent shocks.

    y_i = μ_i + W · Σ_j σ_ij g(z_j | u_ij, v_ij)

The modules here share these words and symbols:

    factor    One of the independent shocks z_j. Factor j is the shock that belongs to asset j.
    g         The function that bends a shock: u ≥ 1 stretches its rises and v ≥ 1 its falls.
    term      σ_ij g(z_j | u_ij, v_ij), the part of asset i's return that factor j causes.
    link      A term in an earlier asset's factor. That asset is a *parent*. The last term is the *own* term.
    row       One asset's whole equation: μ_i and its terms.
    W, shock  Our extension, a volatility that all assets share: log W is normal, with the standard
              deviation s, which the code calls `shock`. In the paper s = 0, so W = 1.
    tied      Said of a model in which every link uses the u and v of its factor's own term.
    score     A value on the standard normal scale: the score of a probability p is Φ⁻¹(p). In the
              fitting modules, `scores` are instead the days' gradients of the log-likelihood.
    level     The probability of one asset's tail. A *corner* is where two assets are both in their tails.
    signs     Which tail of each of two assets is meant: −1 for the lower, and +1 for the upper.

Start with `rows`, which holds the parameters, and `model`, which has the behaviour that the families share.
"""
