"""Joint distributions of several assets' standardised residuals, and how to fit them.

`base.Model` is what every model offers, `protocols` is what only some can do, and `registry` lists them all.
Each folder holds one kind of model. These words are used throughout:

    τ, level  The probability of one asset's tail: at τ = 0.01, its worst (or best) day in 100.
    corner    Where two assets are both in their tails. `corners` names the four.
    λ(τ)      Tail dependence: the chance that one asset is in its tail, given that another is.
    τ*        The level at which a pair's corner has the probability τ. The coverage test counts the days
              in that corner, which are its *violations*.
    family    A kind of model, such as Student t, as opposed to one fit of it.
    knob      A parameter that a slider can move.
"""
