"""What a released link means by leaving something out.

Such a link has no `ask`, say, and opens Portfolio on the view that shows its other parameters. Each rule here
is read when a link opens. When the work is written as a link, `unimplied` adds whatever the rules would
otherwise get wrong, so a reload opens on the same view.
"""

from collections.abc import Callable, Mapping

from tailviz.models.registry import MODELS, family

Link = Mapping[str, str]

# What `model` says where the user has chosen none, but other parameters would imply one.
USUAL_MODEL = "usual"
EXAMPLE_TAU = 0.001
LESSONS = ("counting", "correlation", "garch", "moving", "bend", "levers", "shocks", "testing")
_MODEL_PARAMETERS = ("model", "risk_model", "scenario", "pairs_model")
_OWN_PAGE = ("Pairs", "pairs_model")
_QUESTION_VIEWS = {
    "horizon": "horizon",
    "drawdown": "horizon",
    "replay": "replay",
    "hedge": "hedge",
    "short": "hedge",
    "max_weight": "weights",
    "max_turnover": "weights",
    "protect": "protect",
}


def paper_model(asset_count: int) -> str:
    """The model that a bare `set` link means, and that the lab's sliders move until another is chosen."""
    return "one-factor" if MODELS["lower-triangular"].unavailable(asset_count) else "lower-triangular"


def _portfolio_view(link: Link) -> str | None:
    if link.get("figures") not in (None, "scenarios"):
        return "details"
    moves_this_model = link.get("scenario", link.get("model")) == link.get("model", link.get("scenario"))
    moves_this_model &= link.get("risk_model", link.get("scenario")) == link.get("scenario")
    is_moved = any(map(link.get, ("set", "shift", "links"))) and (moves_this_model or "scenario" not in link)
    if is_moved or "figures" in link or "sliders_for" in link:
        return "links"
    return next((view for name, view in _QUESTION_VIEWS.items() if link.get(name)), None)


def _lab_start(link: Link) -> str | None:
    """A model that changes from day to day has no fixed fit, so its scenario starts from today."""
    moved = link.get("scenario", "")
    return "today" if moved in MODELS and link.get("model", moved) == moved and family(moved).moves else None


# For each part of the view: the page's own default, and what a link without that part implies.
_RULES: dict[str, tuple[str, Callable[[Link], str | None]]] = {
    "ask": ("risk", _portfolio_view),
    "example": ("none", _lab_start),
    "example_tau": (
        str(EXAMPLE_TAU),
        lambda link: link.get("tau") if link.get("example") == "paper" else None,
    ),
    # These two pages once opened on another tab, which their links then left out.
    "step": (LESSONS[0], lambda link: "bend" if any(map(link.get, LESSONS)) else None),
    "result": ("summary", lambda link: "figure-1" if "prices" in link else None),
}


def implied_view(link: Link, view: Link) -> dict[str, str]:
    """The link's `view`, with the parts that it implies and without those at their defaults."""
    whole = {name: text for name, (_, rule) in _RULES.items() if (text := rule(link))} | dict(view)
    if whole.get("figures") == "scenarios":
        del whole["figures"]
    return {name: text for name, text in whole.items() if name not in _RULES or text != _RULES[name][0]}


def unimplied(link: Link) -> dict[str, str]:
    """The parameters that keep this link from implying anything that it does not say."""
    added = {"model": USUAL_MODEL} if "model" not in link and "scenario" in link else {}
    whole = {**link, **added}
    return added | {name: usual for name, (usual, rule) in _RULES.items() if name not in link and rule(whole)}


def implied_model(link: Link, page: str, asset_count: int) -> tuple[str | None, list[str]]:
    """The model that the link puts in force, if any, and the names in it that cannot be used.

    Without `model` it is the one that a page's own parameter names, the opened page's first.
    """
    parameters = sorted(_MODEL_PARAMETERS, key=lambda name: name != "model" and (page, name) != _OWN_PAGE)
    unusable: list[str] = []
    for parameter in parameters:
        name = link.get(parameter, "").lower()
        if parameter == "scenario" and not name and any(map(link.get, ("set", "shift", "moments"))):
            return paper_model(asset_count), unusable
        if name == USUAL_MODEL or (
            name in MODELS and (parameter != "risk_model" or family(name).has_joint_sample)
        ):
            return name, unusable
        # The reader of the sliders reports a scenario's faults.
        if name and parameter != "scenario":
            unusable.append(name)
    return None, unusable
