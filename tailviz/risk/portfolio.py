"""A portfolio: the share of a value that each asset has, and the positions that those came from."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real

import numpy as np

from tailviz.arrays import Floats
from tailviz.data.currency.units import Unit
from tailviz.data.listing import MAX_WEIGHT, typed_currency, typed_value, value_of
from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError
from tailviz.formats import listed, money, share
from tailviz.notes import Kind, Note
from tailviz.notes.holdings import HoldingsNote
from tailviz.notes.stored import StoredNote, restored, stored
from tailviz.risk.positions import Position, moved

DEFAULT_VALUE = 1_000_000.0
MAX_VALUE = 1e18
# Weights that add up to within this of the value leave no cash worth a remark.
CASH_TOLERANCE = 0.0005
NOTED_FOREIGN_CASH = 0.005


def given_value(value: float | str, dataset: Dataset, unstated: str | None) -> tuple[float, str | None]:
    """A value as the user gave it, and its currency: the home one, or else its own, or else `unstated`."""
    currencies, stated = dataset.currencies, typed_currency(value)
    amount = currencies.convert(typed_value(value), stated)
    return amount, currencies.home or (Unit(stated).currency if stated else unstated)


@dataclass(frozen=True)
class Portfolio:
    """Positions as shares of a value.

    Attributes:
        weights: Each held asset's share: 0.25 is a quarter of the value, and a negative share is a short.
            They are used as given. What they leave of 1 is cash, which neither gains nor loses.
        value: What the portfolio is worth, in any currency.
        notes: How it was read, and what was left out, as a file holds them. Read them as `findings`, and add
            to them with `noting`. Files of the first two versions hold sentences.
        positions: The amounts or quantities that the user gave, if any. The weights and the value then
            follow from them, so change those with `reweighted` and `with_value`, not with `replace`.
        currency: The currency of the value, where it is known. `revalued` fills it in.
    """

    weights: Mapping[str, float]
    value: float = DEFAULT_VALUE
    notes: tuple[StoredNote | str, ...] = field(default=(), compare=False)
    positions: tuple[Position, ...] = ()
    currency: str | None = None

    def __post_init__(self) -> None:
        given = dict(self.weights)
        for name, weight in given.items():
            if not isinstance(weight, Real) or not math.isfinite(weight):
                raise TailVizError(f"The weight of {name} must be a number, such as 0.25; got {weight!r}.")
            if abs(weight) > MAX_WEIGHT:
                raise TailVizError(
                    f"The weight of {name} is {weight:g} times the portfolio's value, and the limit is "
                    f"{MAX_WEIGHT:g} times. Give a share of the value: 0.25, or 25%, is a quarter. "
                    f"For a quantity, write “{name} {weight:g} shares”."
                )
        if not any(given.values()):
            raise TailVizError("The portfolio holds nothing. Give at least one asset a weight other than 0.")
        if not isinstance(self.value, Real) or not 0 < self.value <= MAX_VALUE:
            raise TailVizError(
                f"The portfolio's value must be above 0 and at most {MAX_VALUE:g}; got {self.value!r}."
            )
        held = {str(name): float(weight) for name, weight in given.items() if weight}
        object.__setattr__(self, "weights", held)
        object.__setattr__(self, "value", float(self.value))

    def __hash__(self) -> int:
        return hash((frozenset(self.weights.items()), self.value))

    @classmethod
    def equal(cls, names: Sequence[str], value: float = DEFAULT_VALUE) -> "Portfolio":
        """Equal shares of the assets after the market, which comes first; or all of a lone asset."""
        held = names[1:] or names
        return cls(dict.fromkeys(held, 1 / len(held)), value)

    @classmethod
    def of_positions(cls, positions: Iterable[Position]) -> "Portfolio":
        """The portfolio that these positions make up. Their amounts must be in one currency."""
        positions = tuple(positions)
        value = value_of([each.amount for each in positions] or [0.0]) or 1.0
        weights: dict[str, float] = {}
        for each in positions:
            if each.asset is not None:
                weights[each.asset] = weights.get(each.asset, 0.0) + each.amount / value
        return cls(weights, value, positions=positions)

    @property
    def findings(self) -> tuple[Note, ...]:
        return tuple(map(restored, self.notes))

    @property
    def warnings(self) -> tuple[Note, ...]:
        """The findings that change the answer, such as a holding left out. They stand beside the headline."""
        return tuple(note for note in self.findings if note.is_prominent)

    def noting(self, *notes: Note) -> "Portfolio":
        """A copy with these notes added."""
        return replace(self, notes=(*self.notes, *map(stored, notes)))

    def without(self, *kinds: Kind) -> "Portfolio":
        """Without its notes of these kinds."""
        return replace(self, notes=tuple(note for note in self.notes if restored(note).kind not in kinds))

    def revalued(self, dataset: Dataset) -> "Portfolio":
        """With its positions at the dataset's last prices, in its home currency if it has one.

        Weights without positions stay as they are. Their value is converted if its currency is known, and is
        otherwise taken to be in the assets'.
        """
        currencies = dataset.currencies
        if not self.positions:
            held = (name for name in self.weights if name in dataset.names)
            currency = currencies.home or self.currency or currencies.common(held)
            value = currencies.convert(self.value, self.currency)
            return self if currency == self.currency else replace(self, value=value, currency=currency)
        positions, notes = moved(self.positions, dataset)
        if positions == self.positions:
            return self.with_currency_warnings(dataset)
        stated = {each.currency for each in positions}
        currency = currencies.home or (self.currency if stated <= {None, self.currency} else None)
        today = replace(Portfolio.of_positions(positions), notes=self.notes, currency=currency)
        day = min(each.day for each in self.positions)
        is_first_move = not any(note.kind is HoldingsNote.MOVED for note in self.findings)
        if is_first_move and any(each.day > day for each in positions):
            notes.insert(0, HoldingsNote.MOVED(value=money(self.value, self.currency), day=day))
        today = today.noting(*(note for note in notes if note not in self.findings))
        return today.with_currency_warnings(dataset)

    def with_currency_warnings(self, dataset: Dataset) -> "Portfolio":
        """A copy with current notes on foreign cash and on holdings whose returns are not converted."""
        home, notes = dataset.currencies.home, []
        foreign = [each for each in self.positions if home and each.cash_in not in (None, home)]
        if abs(part := math.fsum(each.amount for each in foreign) / self.value) >= NOTED_FOREIGN_CASH:
            codes = sorted({str(each.cash_in) for each in foreign})
            notes.append(HoldingsNote.FOREIGN_CASH(currencies=codes, share=share(part)))
        quoted_in = {unit.currency for name in self.weights if (unit := dataset.currencies.of(name))}
        if not home and self.currency and quoted_in - {self.currency}:
            notes.append(HoldingsNote.NOT_CONVERTED(currency=self.currency))
        kinds = HoldingsNote.FOREIGN_CASH, HoldingsNote.NOT_CONVERTED
        is_current = notes == [note for note in self.findings if note.kind in kinds]
        return self if is_current else self.without(*kinds).noting(*notes)

    def reweighted(self, weights: Mapping[str, float]) -> "Portfolio":
        """The same value under other weights, as after a hedge. Positions stay positions."""
        changed = Portfolio(weights, self.value, currency=self.currency).noting(*self.warnings)
        held = {each.asset: each for each in self.positions if each.asset and each.amount}
        if not held:
            return changed
        latest = max(held.values(), key=lambda each: each.day)

        def resized(asset: str, weight: float) -> Position:
            amount, old = weight * self.value, held.get(asset)
            quantity = old.quantity * amount / old.amount if old and old.quantity else None
            return Position(asset, amount, latest.day, latest.currency, quantity, old.quote if old else None)

        # Foreign cash stays in its currency, and is spent in proportion to the rest.
        kept = min(max(changed.cash / self.cash, 0), 1) if self.cash > CASH_TOLERANCE else 1
        foreign = [
            replace(each, amount=kept * each.amount, quantity=kept * each.quantity)
            for each in self.positions
            if each.quantity and each.cash_in not in (None, each.currency) and kept > CASH_TOLERANCE
        ]
        rest = changed.cash * self.value - math.fsum(each.amount for each in foreign)
        cash = [Position(None, rest, latest.day, latest.currency)] if abs(rest) > 1e-12 * self.value else []
        assets = [resized(*each) for each in changed.weights.items() if abs(each[1]) > 1e-12]
        return replace(changed, positions=(*assets, *foreign, *cash))

    def with_value(self, value: float, currency: str | None = None) -> "Portfolio":
        """The same weights applied to another value. They are then no longer positions."""
        currency = currency or self.currency
        if (value, currency) == (self.value, self.currency):
            return self
        return Portfolio(self.weights, value, currency=currency).noting(*self.warnings)

    def within(self, names: Collection[str]) -> "Portfolio | None":
        """With the holdings that are not among `names` counted as cash; None if that leaves nothing."""
        if not (missing := [name for name in self.weights if name not in names]):
            return self
        if not (rest := {name: weight for name, weight in self.weights.items() if name in names}):
            return None
        positions = (
            Position(None, each.amount, each.day, each.currency) if each.asset in missing else each
            for each in self.positions
        )
        kept = replace(self, weights=rest, positions=tuple(positions))
        return kept.noting(HoldingsNote.NO_LONGER_IN_DATA(assets=missing))

    def renamed(self, new_name: Callable[[str], str]) -> "Portfolio":
        return replace(
            self,
            weights={new_name(name): weight for name, weight in self.weights.items()},
            positions=tuple(replace(p, asset=p.asset and new_name(p.asset)) for p in self.positions),
        )

    @property
    def cash(self) -> float:
        """The share that is not invested. It is negative when money is borrowed."""
        return 1 - math.fsum(self.weights.values())

    def amounts(self, names: Sequence[str]) -> Floats:
        """The money in each of `names`, which must include every held asset."""
        known = set(names)
        if unknown := [name for name in self.weights if name not in known]:
            raise TailVizError(
                f"The portfolio holds {listed(unknown)}, which the data does not have. "
                f"Give weights to these only: {listed(names)}."
            )
        return self.value * np.array([self.weights.get(name, 0.0) for name in names])
