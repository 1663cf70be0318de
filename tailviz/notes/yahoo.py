"""Notes on downloads from Yahoo Finance."""

from tailviz.notes import Kind


class Failure(Kind):
    """Why there are no new prices for `symbols`."""

    ODD = "Not a ticker symbol: {symbols}. A symbol has letters, digits and . - ^ = & only, such as BRK-B."
    ISIN = (
        "ISINs are not taken ({symbols}), as one ISIN has listings in several currencies. Search for it on "
        "finance.yahoo.com and give the ticker of your listing, such as SAP.DE."
    )
    UNKNOWN = (
        "Yahoo does not know {symbols}. Check the spelling on finance.yahoo.com: an index starts with ^ "
        "(^GSPC), a share class has a dash (BRK-B) and other exchanges have a suffix (SAP.DE)."
    )
    EMPTY = "Yahoo has no prices for {symbols}. It may be delisted."
    ONE_DAY = "Yahoo sent only one day of {symbols}. Try again later."
    SHORTER = (
        "Yahoo sent fewer days of {symbols} than before, so the longer copy is kept. To take the shorter "
        "history, delete the copy from the cache folder."
    )
    RATE_LIMIT = "Yahoo's rate limit stopped the download of {symbols}. Wait five minutes and try again."
    OUTAGE = "Yahoo answered with a server error in place of prices for {symbols}. Try again later."
    TIMEOUT = "Yahoo timed out on {symbols}. Check the connection and try again."
    OFFLINE = (
        "There is no network connection to Yahoo to download {symbols}. Check the connection, or use a file."
    )


class YahooNote(Kind):
    """On the prices that a download gives."""

    OUTSIDE = "Yahoo has no prices from {start} to {end} for {spans}. Choose other dates."
    SPAN = "{symbol} (it has {first} to {last})"
    OTHERS_KEPT = "{problem} The other tickers are kept."
    NEW_MARKET = "{symbol} now comes first, as the market unless another is chosen."
    FROM_DISK = "Using the download kept on disk for {ages}."
    FALLBACK = "{problem} {copies}"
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
    NOT_ADJUSTED = (
        "Yahoo sent no adjusted closes for {symbols}, so plain closes are used and each dividend counts as "
        "a fall. Refresh the download to ask again."
    )
    DAYS_NOT_ADJUSTED = "Left out, as Yahoo sent a close but no adjusted close: {days}."
    YIELDS = (
        "Yahoo quotes {symbols} as a yield, not a price. A fall there is a gain for bonds, and its "
        "percent changes are not returns that anyone can hold. Use a bond fund, such as IEF or TLT."
    )
