"""Which sliders the lab shows, and which of them it starts on."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.models.protocols import Knob, knobs_of
from tailviz.notes import Kind
from tailviz.notes.fits import FitNote
from tailviz.pairs.exploration import FEW_ASSETS
from tailviz.pairs.sweep import PairQuestion
from tailviz.ui.live import Slider
from tailviz.ui.live.knobs import crash_slider, knob_slider

# Above this many assets no model shares a shock's tails, so only the pair's knobs need listing.
MAX_LISTED = 40
_ON_A_BOUND: dict[Kind, str] = {
    FitNote.TAIL_AT_ONE: "Fitted at its lower bound: no extra tail",
    FitNote.TAIL_AT_MOST: "Fitted at its upper bound: a few days set it",
    FitNote.NO_SHOCK: "Fitted at its lower bound: no common shock",
    FitNote.SHOCK_AT_MOST: "Fitted at its upper bound: check the prices",
}


def lab_sliders(model: Model, question: PairQuestion, moved: Collection[str]) -> list[Slider]:
    """The pair's knobs, and any that were moved before, so that no move is hidden."""
    earlier, later = sorted((question.first, question.second))
    # The later asset holds the pair's links.
    places = {None: 0, later: 1, earlier: 2}

    everything = knobs_of(model, (earlier, later) if len(model.names) > MAX_LISTED else None, moved)
    own = {knob.key for knob in everything if knob.asset in places}
    felt = {knob.factor for knob in everything if knob.asset == later and knob.factor is not None}
    # A link with no tail knobs of its own takes them from the asset that the shock belongs to.
    shared = {
        factor for factor in felt if f"v_{later + 1}_{factor + 1}" not in own and model.family.has_crash_links
    }

    def shown(knob: Knob) -> bool:
        shared_tail = knob.asset == knob.factor and knob.factor in shared
        return knob.key in own or shared_tail or knob.key in moved or len(model.names) <= FEW_ASSETS

    knobs = sorted(filter(shown, everything), key=lambda knob: places.get(knob.asset, len(places)))
    lever = [crash_slider()] if model.family.has_crash_links else []
    return lever + [replace(knob_slider(knob, model.names), note=_bound(knob, model)) for knob in knobs]


def _bound(knob: Knob, model: Model) -> str:
    # The notes on the common shock, the one knob without an asset, name no place.
    place = None if knob.asset is None else f"{knob.symbol} ({model.names[knob.asset]})"
    kinds = (note.kind for note in model.findings if place in dict(note.facts).get("places", [None]))
    return next((_ON_A_BOUND[kind] for kind in kinds if kind in _ON_A_BOUND), "")


def first_sweep(sliders: Sequence[Slider], question: PairQuestion) -> str:
    """The key of the parameter that says most about this corner: the later asset's link on its side."""
    (earlier, _), (later, sign) = sorted(
        zip((question.first + 1, question.second + 1), corner_signs(question.corner), strict=True)
    )
    rests = {slider.key: slider.value for slider in sliders}

    def tail(factor: int) -> str:
        # Under a negative loading, the asset rises when the shock falls.
        turned = rests.get(f"sigma_{later}_{factor}", 0) < 0
        return "v" if (sign < 0) != turned else "u"

    wishes = [
        f"{tail(earlier)}_{later}_{earlier}",
        f"{tail(1)}_{later}_1",
        f"{tail(earlier)}_{earlier}_{earlier}",
        f"sigma_{later}_1",
    ]
    return next((key for key in wishes if key in rests), sliders[0].key)
