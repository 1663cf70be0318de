"""Whether there are enough returns to fit."""

import math

from tailviz.errors import TailVizError
from tailviz.notes import Note
from tailviz.notes.data import DataNote

# The filter has six parameters, and starts from the variance of the first 75 days.
MIN_TRAIN_DAYS = 100
# With this many prices, an asset whose earlier past is estimated forecasts nearly as well as an old one.
MIN_REAL_PRICES = 60
MIN_REAL_RETURNS = MIN_REAL_PRICES - 1
# However small the training share, so many of a young asset's returns train, to estimate its past from.
MIN_REAL_TRAIN_DAYS = 30
# In fewer test days, not even one crash of the usual size, 1 day in 100, is expected.
MIN_TEST_DAYS = 100


def require_enough_returns(total: int, train_share: float) -> None:
    """Refuse a history whose training part is too short to fit."""
    if int(total * train_share) >= MIN_TRAIN_DAYS:
        return
    needed = math.floor(MIN_TRAIN_DAYS / train_share)
    needed += int(needed * train_share) < MIN_TRAIN_DAYS
    raise TailVizError(
        f"Too few returns: the data has {total:,} in total and {needed:,} are needed, so that the first "
        f"{train_share:.0%} gives {MIN_TRAIN_DAYS} to train on. Use a longer range of dates, leave out "
        "the asset with the shortest history, or estimate its missing past (--extend)."
    )


def crowding_notes(days: int, assets: int) -> list[Note]:
    """A note where the assets outnumber the returns that a fit can use."""
    return [] if assets < max(days, 3) else [DataNote.CROWDED(assets=assets, days=days)]
