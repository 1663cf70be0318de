"""How to read the lab, folded away below it."""

import streamlit as st

_GUIDE = r"""
**Sliders.** The lab opens on the link that joins your two assets. "Show everything" adds the other sliders,
the simulated days and the whole test. Each asset is a sum of shocks, $y_i = \mu_i + \sum_j \sigma_{ij}\,
g(z_j \mid u_{ij}, v_{ij})$. σ says how much of a shock the asset feels on any day. v stretches the shock's
falls and u its rises; under a negative σ they swap roles. The blue tick is where a slider rests. Double-click
a slider to send it back there, or click its name to see its curve. Arrow keys move it by 0.01. "All crash
links up" adds to every crash link, and their sliders show the sum.

**Whose shock?** In the paper's models each shock belongs to an asset, and a one-factor model gives the first
asset's shock to all the others. Today's daily model adds a hidden market, the move that all the assets share.
It is factor 1, so v₂₁ is its crash link on the second asset, and the first asset's own shock is factor 0.

**λ(τ), tail dependence,** is the chance that the second asset has one of its most extreme days (a share τ of
all) when the first does. Independent assets give τ, and twins give 100%. Days are ranked by their GARCH
residuals, so a fall is extreme for its time. Until you move a slider, the headline counts them in the data,
and calls a gap to the normal clear if it is outside the count's 95% interval.

**The charts.** The first follows the slider that you touched last, with the others held still. The second
draws the same curve against correlation. Correlation fixes a normal's λ, and a Student t (ν ≥ 3) can only
reach into the grey band. Among the simulated days, the shaded corner holds the days that λ counts, and days
beyond the frame are drawn on its edge. Drag to zoom, and double-click to zoom out.

**The coverage test.** The model names a corner that should be hit on a share τ of days, by taking both
assets' thresholds at the level τ\*. Each test day in it is a violation. Too many means *too bold*, and too
few *too cautious*; Kupiec's statistic measures the gap. A scenario that you tune until it passes has seen the
test days, so its pass is no evidence.

**Sharing.** The address carries the data, the choices and the sliders. Copy it to share this picture.
"""


def guide() -> None:
    with st.expander("How to read this page"):
        st.markdown(_GUIDE)
