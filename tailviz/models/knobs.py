"""Parameters as a slider sees them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Knob:
    """One movable parameter.

    Attributes:
        key: Its name in URLs and saved scenarios, counting assets from 1: "v_2_1", "sigma_3_3", "s".
        symbol: The paper's symbol, such as "v₂₁".
        meaning: A plain name, such as "crash link".
        asset: Position of the asset that it moves, or None if it moves them all.
        factor: Position of the asset whose shock it acts on, or None if it acts on them all.
        value: Its value in the model.
        low: The slider's lower end, widened to hold `value`.
        high: The slider's upper end, widened to hold `value`.
    """

    key: str
    symbol: str
    meaning: str
    asset: int | None
    factor: int | None
    value: float
    low: float
    high: float

    @property
    def label(self) -> str:
        return f"{self.symbol}, {self.meaning}"
