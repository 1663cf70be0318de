"""Notes on downloads from Yahoo Finance."""

from tailviz.notes import Kind, Prominent


class Failure(Kind):
    """Why there are no new prices for `symbols`."""

    ODD = "Not a ticker symbol: {symbols}. A symbol has letters, digits and . - ^ = & only, such as BRK-B."
    ISIN = (
        "ISINs are not taken ({symbols}), as one ISIN has listings in several currencies. Give the ticker of "
        "your listing, such as SAP.DE. The dashboard's ticker box finds it from the ISIN."
    )
    UNKNOWN = (
        "Yahoo does not know {symbols}. Check the spelling on finance.yahoo.com: an index starts with ^ "
        "(^GSPC), a share class has a dash (BRK-B) and other exchanges have a suffix (SAP.DE)."
    )
    EMPTY = "Yahoo has no prices for {symbols}. It may be delisted."
    ONE_DAY = "Yahoo sent only one day of {symbols}. Try again later."
    SHORTER = (
        "Yahoo sent only a part of {symbols}, which does not carry on from the copy on disk, so the longer "
        "copy is kept. Try again later, or delete the copy from the cache folder to take the part."
    )
    RATE_LIMIT = "Yahoo's rate limit stopped the download of {symbols}. Wait five minutes and try again."
    OUTAGE = "Yahoo answered with a server error in place of prices for {symbols}. Try again later."
    TIMEOUT = "Yahoo timed out on {symbols}. Check the connection and try again."
    OFFLINE = (
        "There is no network connection to Yahoo to download {symbols}. Check the connection, or use a file."
    )


class SearchFailure(Kind):
    """Why a search for a company has no answer."""

    OFFLINE = "There is no network connection to Yahoo, so companies cannot be looked up."
    RATE_LIMIT = "Yahoo's rate limit stopped the search. Wait five minutes and try again."
    NO_ANSWER = "Yahoo's search did not answer. Try again later."


class PayoutCause(Kind):
    """What is wrong with the adjustment for a payout. Saved analyses hold these names."""

    MISSING = "the payout is not allowed for"
    MISMATCH = "the adjustment does not match the payout"
    TWICE = "the capital gain is counted twice"
    TOO_LARGE = "the dividend looks 100 times too large"
    TOO_SMALL = "the dividend looks 100 times too small"
    BEFORE_SPLIT = "the dividend does not allow for a split"
    DATE = "the dividend is on the wrong day"


class PayoutNote(Kind):
    """On dividends and capital gains that the adjusted prices allow for wrongly."""

    FALSE_MOVES = Prominent(
        "Yahoo's adjustments for payouts look wrong, and count as real moves until repaired: {events:3}."
    )
    SMALL_ERRORS = "Yahoo's adjustments for some payouts look a little wrong, and are kept: {events:3}."
    REPAIRED = "Repaired as wrong adjustments for payouts: {events:3}."
    OF_ASSET = "{asset} {event}"
    EVENT = "moves {move:+.1%} on {day} in place of {repaired:+.1%} ({cause})"


class YahooNote(Kind):
    """On the prices that a download gives."""

    OUTSIDE = "Yahoo has no prices from {start} to {end} for {spans}. Choose other dates."
    SPAN = "{symbol} (it has {first} to {last})"
    OTHERS_KEPT = Prominent("{problem} The other tickers are kept.")
    NEW_MARKET = "{symbol} now comes first, as the market unless another is chosen."
    FROM_DISK = "Using the download kept on disk for {ages}."
    FALLBACK = Prominent("{problem} {copies}")
    AGE = "{symbol} ({count:#{unit}} old)"
    UNSAVED = (
        "The download of {symbols} could not be kept for offline use. "
        "Set TAILVIZ_CACHE_DIR to a folder that can be written to."
    )
    UNFINISHED = "Left out as unfinished, since the download may be from before the close: {days}."
    DAY = "{symbol} on {day}"
    SPLITS_ADJUSTED = (
        "Yahoo lists these splits but left its prices unadjusted, so the earlier prices are rescaled: "
        "{splits}."
    )
    SPLIT = "{symbol} on {day} ({new:g}-for-{old:g})"
    SPLITS_TWICE = "Yahoo adjusted for these splits twice, so the earlier prices are rescaled: {splits}."
    RUNS_RESCALED = "Yahoo has days near a split on the wrong scale, so only those are rescaled: {splits}."
    RUN = "{symbol} from {day} to {last} ({new:g}-for-{old:g})"
    PAYOUTS_REPAIRED = (
        "Yahoo took off payouts larger than the price, which made earlier prices negative. They are "
        "repaired with the amounts that fit the prices: {days}."
    )
    RATES_REDATED = (
        "Since August 2010 Yahoo's close for {symbols} is the rate at the start of the day, so each is moved "
        "to the weekday before."
    )
    SPIKES = "Left out as false, since the exchange rate leaps and comes straight back: {days}."
    INHERITED = "Yahoo no longer sends {days}. These come from an earlier download, joined by their returns."
    DAYS_OF = "{count:#day} of {symbol}"
    NOT_ADJUSTED = (
        "Yahoo sent no adjusted closes for {symbols}, so plain closes are used and each dividend counts as "
        "a fall. Refresh the download to ask again."
    )
    DAYS_NOT_ADJUSTED = "Left out, as Yahoo sent a close but no adjusted close: {days}."
    YIELDS = (
        "Yahoo quotes {symbols} as a yield, not a price. A fall there is a gain for bonds, and its "
        "percent changes are not returns that anyone can hold. Use a bond fund, such as IEF or TLT."
    )
