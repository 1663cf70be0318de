"""A fitted model as plain JSON values. Saved analyses hold these, so the layout must stay readable.

`rows` has, for each asset, `mu` and a `[sigma, u, v]` for each of its factors in order. A null `a` means
that g is the identity, a null `df` that the factor is normal, and a null error that there is none.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from tailviz.models.inputs import asset_names, refusing_damage
from tailviz.models.options import MIN_A
from tailviz.models.paper.adjusting import checked_row, checked_shock
from tailviz.models.paper.fitting import Parents
from tailviz.models.paper.rows import Row, Rows, Term
from tailviz.models.paper.standard_errors import Errors


def dump(names: tuple[str, ...], rows: Rows, shock: float, errors: Errors | None) -> dict[str, Any]:
    return {
        "names": list(names),
        "a": _plain(rows[0].own.a),
        "df": _plain([row.own.df for row in rows]),
        "shock": shock,
        "rows": [{"mu": row.mu, "terms": [[t.sigma, t.u, t.v] for t in row.terms]} for row in rows],
        "errors": errors
        and {
            "mu": _plain(errors.mu),
            "terms": list(map(_plain, errors.terms)),
            "shock": _plain(errors.shock),
        },
    }


def load(saved: Mapping[str, Any], parents: Parents) -> tuple[tuple[str, ...], Rows, float, Errors | None]:
    with refusing_damage():
        a, *dfs = (math.inf if x is None else float(x) for x in (saved["a"], *saved["df"]))
        rows = []
        for i, row in enumerate(saved["rows"]):
            entries = zip((*parents(i), i), row["terms"], strict=True)
            terms = tuple(
                Term(j, float(sigma), float(u), float(v), a, dfs[j]) for j, (sigma, u, v) in entries
            )
            rows.append(checked_row(Row(float(row["mu"]), terms), i))
        if not (a >= MIN_A and min(dfs) >= 1 and len(dfs) == len(rows)):
            raise ValueError("A or the degrees of freedom are out of range")
        errors = saved["errors"] and _load_errors(saved["errors"], rows)
        names = asset_names(saved["names"], len(rows))
        return names, tuple(rows), checked_shock(saved["shock"]), errors or None


def _load_errors(saved: Mapping[str, Any], rows: list[Row]) -> Errors:
    terms = [
        np.array(table, dtype=float).reshape(len(row.terms), 4)
        for table, row in zip(saved["terms"], rows, strict=True)
    ]
    shock = math.nan if saved["shock"] is None else float(saved["shock"])
    return Errors(np.array(saved["mu"], dtype=float).reshape(len(rows)), terms, shock)


def _plain(values: Any) -> Any:
    """Numbers as JSON values, with null for those that are not finite."""
    array = np.asarray(values, dtype=float)
    return np.where(np.isfinite(array), array.astype(object), np.array(None)).tolist()
