"""The limit of λ(τ) as τ → 0. It rests on an argument with numerical support, not on a proof.

Far enough out, a heavy-tailed sum is extreme because one factor is. Each row's tail is then divided among
its factors and their directions, and the limit is the overlap of two rows' shares.
"""

import math

from tailviz.models.corners import Signs
from tailviz.models.paper.rows import Row, Term

# Parameters that agree this closely are a tie, so that rescaling a row cannot break one.
TIE_TOLERANCE = 1e-12


def limit_tail_dependence(first: Row, second: Row, signs: Signs) -> float:
    """The limit of λ(τ) for two assets' rows, in the corner that `signs` names."""
    one, other = _shares(first, signs[0]), _shares(second, signs[1])
    return float(sum(min(share, other.get(driver, 0.0)) for driver, share in one.items()))


def _shares(row: Row, sign: int) -> dict[tuple[int, bool], float]:
    """How a row's most extreme moves on the side `sign` are divided among their causes.

    A cause is a factor and whether it rises. The shares add up to 1, unless the tail is Gaussian and so has
    no single cause.
    """
    terms = [term for term in row.terms if term.sigma != 0]

    def rises(term: Term) -> bool:
        return term.sigma * sign > 0

    def tail(term: Term) -> float:
        return term.u if rises(term) else term.v

    def far_slope(term: Term) -> float:
        # The other side's bend fades away unless its parameter is 1.
        return abs(term.sigma) * (1 + (1 + (term.u == term.v)) / term.a)

    df = min(term.df for term in terms)
    bent = any(tail(term) > 1 for term in terms)
    if math.isfinite(df):
        # Power-law factors all keep a share: P(term > y) is proportional to (log u)^df, or to slope^df.
        terms = [term for term in terms if term.df == df]
        sizes = [math.log(tail(term)) if bent else far_slope(term) for term in terms]
        weights = [(size / max(sizes)) ** df for size in sizes]
    elif bent or len(terms) == 1:
        heaviest = max(tail(term) for term in terms)
        terms = [term for term in terms if math.isclose(tail(term), heaviest, rel_tol=TIE_TOLERANCE)]
        largest = max(abs(term.sigma) for term in terms)
        weights = [float(math.isclose(abs(term.sigma), largest, rel_tol=TIE_TOLERANCE)) for term in terms]
    else:
        # A Gaussian tail is reached by all factors together, with none of them extreme.
        return {}
    return {(term.factor, rises(term)): w / sum(weights) for term, w in zip(terms, weights, strict=True)}
