"""Notes on currencies and exchange rates."""

from tailviz.notes import Kind, Prominent


class CurrencyNote(Kind):
    """`groups` is a list of GROUP notes. Pages leave out the flags in brackets."""

    GROUP = "{currency} ({assets:3})"
    UNKNOWN_GROUP = "an unknown currency ({assets:3})"
    MIXED = Prominent(
        "The assets are in different currencies: {groups}. Each return is in its own currency, so no figure "
        "includes exchange rates."
    )
    GUESSED = (
        "Guessed from the tickers' endings: {groups}. Correct any that is wrong (--quoted-in NAME=CODE)."
    )
    UNKNOWN = Prominent(
        "The currency of {assets} is not known, so the prices are taken to be in {home} already. If they are "
        "not, give their currency (--quoted-in NAME=CODE)."
    )
    MAYBE_MIXED_SUM = Prominent(
        "The amounts were added up as they are, but seem to be in different currencies: {groups}. If so, the "
        "value and the weights are wrong: choose a home currency (--currency)."
    )
    GUESSED_MINOR = Prominent(
        "The prices of {assets} are taken as {unit} and divided by {size:,}. That is a guess from the "
        "ticker's ending: correct it if it is wrong (--quoted-in NAME=CODE)."
    )
    CONVERTED = (
        "Prices in {groups:20} are converted to {home}, so every figure includes exchange rates. The rates "
        "{served}."
    )
    SERVED = "for {currencies} come from {sources}"
    ECB = "the ECB"
    YAHOO = "Yahoo"
    COLUMN = "your {columns}"
    FROM = "{source} (from {date})"
    CARRIED = "The last earlier rate is carried over {count:#day} without one, such as holidays ({dates:3})."
    CARRIED_TO_END = (
        "The rates for {currencies} end on {date}, and that day's are carried to the last prices."
    )
    BEFORE_RATES = Prominent("The rates for {currencies} start on {date}. Left out: {count:#earlier date}.")
    AFTER_RATES = Prominent(
        "The rates for {currencies} end on {date}. Left out: the last {count:#date}, as an older rate is "
        "carried for a week at most. {remedy}"
    )
    GAP_IN_RATES = (
        "Left out {count:#date} between {first} and {last}, with no rate for {currencies} in the week before."
    )
    COLUMN_DIFFERS = Prominent(
        "By your {columns}, one {base} is {ours:.4g} {quote} on {date}, and by the ECB about {theirs:.4g}. "
        "Yours is used. Check its name: EURUSD means dollars per euro."
    )
    RATE_COLUMNS = "Taken as exchange rates, not as assets: {columns}."
