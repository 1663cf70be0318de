"""Notes on the way from prices to returns. `span` reads "from 2001-01-02 to 2010-12-31"."""

from tailviz.notes import Kind, Prominent


class DataNote(Kind):
    """On the choice of assets and dates."""

    NO_PRICES = Prominent("Left out, with no usable price in these dates: {assets}.")
    OTHER_MARKET = "{market} is the market in place of {wanted}."
    RENAMED = "{old} is taken as {new}."
    CROWDED = (
        "With {assets:,} assets and only {days:#return} to fit, models that relate every "
        "asset to every other cannot be fitted. Use a one-factor model, fewer assets or more dates."
    )
    SPARSE = (
        "The dates are usually {gap:#day} apart. Where results speak of one {period}, read one such step."
    )
    MADE_WEEKLY = "Returns are weekly: each ends on the last shared date up to a Friday."
    COARSE = "The dates are a {period} apart, so the returns are {adjective}."
    UNFINISHED = (
        "The last {period} looks unfinished: it ends on {date}, so its return spans less time than the "
        "others. To leave it out, choose an earlier end."
    )
    COPIED = (
        "Left out {count:#day} on which a closed market's prices were copied forward ({dates:3}). As "
        "calm days they would lower volatility and flatter the models. The next return spans any move "
        "on them."
    )
    COPIED_KEPT = (
        "Kept {count:#day} on which a closed market's prices seem copied forward ({dates:3}). They "
        "count as calm days, which lowers volatility and flatters the models."
    )
    STARTS_LATE = Prominent(
        "{assets} start{s} on {date}, so every asset loses the {lost:,} dates before that. {gain}"
    )
    ENDS_EARLY = Prominent(
        "{assets} end{s} on {date}, so every asset loses the {lost:,} dates after that. {gain}"
    )
    ESTIMATED_PAST = Prominent(
        "To keep the history since {first}, the earlier past of {assets:3} is estimated from older assets. "
        "Estimated {period}s serve fits and replays, and are never counted or tested."
    )
    FROM = "{asset} (prices from {date})"
    TOO_YOUNG = Prominent("Left out, since a forecast needs {needed} {period}s of shared prices: {assets}.")
    HAS_ONLY = "{asset} has {count}"
    STOPPED = Prominent("Left out, so that the answer can run to {last}: {assets}.")
    ENDED = "{asset} has no price after {date}"
    FROZEN = "{asset} has not moved since {date}"
    MANY_START_LATE = "{count} assets start later than most: {assets}. {gain}"
    MANY_END_EARLY = "{count} assets end earlier than most: {assets}. {gain}"
    GAIN = "The assets share {shared:#date}; without {them} they would share {without:,}."
    UNSHARED = (
        "Left out {count:#date} on which not every asset has a price ({when}): {lacking}. "
        "Nothing is filled in: each return runs from one shared date to the next.{weekends}"
    )
    BETWEEN = "between {first} and {last}"
    LACKS = "{asset} lacks {count:,}"
    WEEKEND_MOVES = " The weekend moves of {assets} count towards the next shared date."
    LONG_GAPS = (
        "A single return spans a long gap, and is kept although it may look like a crash: {gaps:3}.{cause}"
    )
    GAP = "{first} to {last} ({days:,} days)"
    GAP_CAUSE = " The longest comes from missing prices of {assets}."
    CONSTANT = "Left out of every fit, as a constant series {span} has no tails: {assets}."
    TWINS = "Left out of every fit as an exact twin {span}: {pairs}."
    TWIN = "{asset} repeats {other}"
    NEAR_TWINS = (
        "Near-twins, such as two share classes, are kept and will look tightly linked. "
        "Correlation {span}: {pairs}."
    )
    NEAR_TWIN = "{asset} with {other} ({size:.3f})"
    CLOSING_HOURS = (
        "These markets seem to close at different hours. Correlation with the other's previous day, "
        "{first} to {last}: {pairs:4}. Daily returns are kept, but one crash can fall on two dates, which "
        "understates tail dependence. Weekly returns avoid most of that."
    )
    FOLLOWS = "{asset} follows {other} ({size:.2f})"


class PriceNote(Kind):
    """On suspect prices. An event says what a price did, and `fault` what that looks like."""

    UNUSABLE = (
        "{asset} has a zero, negative or infinite price on {count:#day} ({dates:4}). Such a price has no log "
        "return, so each such day is left out for every asset and the next return spans it."
    )
    MORE_UNUSABLE = "Days with a zero, negative or infinite price are also left out for {assets}."
    SINCE = "{asset} (from {date})"
    RESCALED = "Repaired as {fault}, by rescaling later prices: {events}."
    REMOVED = "Repaired as {fault}, by leaving those days out: {events}."
    NOT_REPAIRED = "Nothing was repaired for {repairs}: no fault is flagged there."
    SUSPECT = "{asset} {events:4}. This is kept, as it may be real, but it looks like {fault}."
    OTHER_RUNS = "{event}, nor in {count:#other long run}"
    MORE_SUSPECT = "Also kept, though each looks like {fault}: {places}."
    PLACE = "{asset} on {date}"
    JUMPS = "Very large moves are kept, since crashes are the data: {events}."
