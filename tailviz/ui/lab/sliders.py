"""Which sliders the lab shows, and which of them it starts on."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.models.protocols import MARKET_FACTOR, Knob, knobs_of
from tailviz.notes import Kind
from tailviz.notes.fits import FitNote
from tailviz.pairs.exploration import FEW_ASSETS
from tailviz.pairs.sweep import PairQuestion
from tailviz.ui.live import Slider
from tailviz.ui.live.knobs import crash_slider, knob_slider

# Above this many assets no model shares a shock's tails, so only the pair's knobs need listing.
MAX_LISTED = 40
_EFFECTS = {
    "sigma": "How much of the shock is felt on any day.",
    "u": "Stretches the shock's rises.",
    "v": "Stretches the shock's falls.",
}
_ON_A_BOUND: dict[Kind, str] = {
    FitNote.TAIL_AT_ONE: "Fitted at its lower bound: no extra tail",
    FitNote.TAIL_AT_MOST: "Fitted at its upper bound: a few days set it",
    FitNote.NO_SHOCK: "Fitted at its lower bound: no common shock",
    FitNote.SHOCK_AT_MOST: "Fitted at its upper bound: check the prices",
}


def pair_link(model: Model, question: PairQuestion) -> dict[str, Knob]:
    """The knobs of the link that joins the pair, under "sigma", "u" and "v". Some models have only σ.

    The link belongs to the later of the two assets. Its shock is the hidden market's if the model has one,
    or else the earlier asset's. In a one-factor model it is the first asset's.
    """
    earlier, later = sorted(question.pair)
    knobs = {(_kind(knob), knob.asset, knob.factor): knob for knob in knobs_of(model, (earlier, later))}
    factor = next(each for each in (MARKET_FACTOR, earlier, 0) if ("sigma", later, each) in knobs)
    # In a model with shared tails, u and v belong to the asset whose shock it is.
    link = {kind: knobs.get((kind, later, factor)) or knobs.get((kind, factor, factor)) for kind in _EFFECTS}
    return {kind: knob for kind, knob in link.items() if knob}


def first_sweep(model: Model, question: PairQuestion) -> str:
    """The key of the link's parameter that does most in the question's corner."""
    return _for_corner(pair_link(model, question), question, max(question.pair)).key


def link_sliders(model: Model, question: PairQuestion, in_use: Collection[str]) -> list[Slider]:
    """The link's sliders, and then any others that are `in_use`, so that no move is hidden."""
    link = {knob.key: _EFFECTS[kind] for kind, knob in pair_link(model, question).items()}
    if other_end := _other_end(model, question):
        link[other_end.key] = "The link's other end. Raise both."
    every = {slider.key: slider for slider in all_sliders(model, question, in_use)}
    others = [slider for key, slider in every.items() if key in in_use and key not in link]
    return [*(replace(every[key], help=effect) for key, effect in link.items()), *others]


def all_sliders(model: Model, question: PairQuestion, in_use: Collection[str]) -> list[Slider]:
    """Every slider of a small model. Of a larger one, those that move the pair and those `in_use`."""
    earlier, later = sorted(question.pair)
    # The later asset holds the pair's links.
    places = {None: 0, later: 1, earlier: 2}
    knobs = knobs_of(model, (earlier, later) if len(model.names) > MAX_LISTED else None, in_use)
    felt = {knob.factor for knob in knobs if knob.asset == later}
    shared_tails = felt - {knob.factor for knob in knobs if knob.asset == later and _kind(knob) == "v"}

    def is_shown(knob: Knob) -> bool:
        is_shared_tail = model.family.has_crash_links and knob.asset == knob.factor in shared_tails
        return knob.asset in places or is_shared_tail or knob.key in in_use or len(model.names) <= FEW_ASSETS

    shown = sorted(filter(is_shown, knobs), key=lambda knob: places.get(knob.asset, len(places)))
    sliders = [replace(knob_slider(knob, model.names), note=_bound(knob, model)) for knob in shown]
    return [crash_slider(), *sliders] if model.family.has_crash_links else sliders


def _other_end(model: Model, question: PairQuestion) -> Knob | None:
    """The earlier asset's u or v in the pair's shared shock; None if that shock is its own."""
    earlier, factor = min(question.pair), pair_link(model, question)["sigma"].factor
    if factor == earlier:
        return None
    term = {
        _kind(knob): knob
        for knob in knobs_of(model, [earlier])
        if (knob.asset, knob.factor) == (earlier, factor)
    }
    return _for_corner(term, question, earlier) if "v" in term else None


def _for_corner(term: Mapping[str, Knob], question: PairQuestion, asset: int) -> Knob:
    """The term's u or v, whichever pushes `asset` into the corner; or its σ, if it has neither."""
    asset_falls = corner_signs(question.corner)[question.pair.index(asset)] < 0
    # Under a negative σ, the asset rises when the shock falls.
    shock_falls = asset_falls != (term["sigma"].value < 0)
    return term.get("v" if shock_falls else "u", term["sigma"])


def _kind(knob: Knob) -> str:
    return knob.key.partition("_")[0]


def _bound(knob: Knob, model: Model) -> str:
    """What to say under the slider if its fitted value is on a bound."""
    # The notes on the common shock, the one knob without an asset, name no place.
    place = None if knob.asset is None else f"{knob.symbol} ({model.names[knob.asset]})"
    kinds = (note.kind for note in model.findings if place in dict(note.facts).get("places", [None]))
    return next((_ON_A_BOUND[kind] for kind in kinds if kind in _ON_A_BOUND), "")
