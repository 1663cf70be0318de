"""Find a company's listings on Yahoo by its name, its ISIN or a ticker."""

from typing import Any, NamedTuple

from tailviz.data.yahoo import is_symbol
from tailviz.data.yahoo_client import DownloadError, search_rows
from tailviz.errors import TailVizError
from tailviz.notes.yahoo import Failure, SearchFailure

MAX_QUERY = 100
PATIENT_SECONDS = 8.0


class Candidate(NamedTuple):
    """One place where a company or fund trades. Yahoo's search does not give its currency."""

    symbol: str
    name: str
    exchange: str
    kind: str


def search(query: str) -> tuple[Candidate, ...]:
    """The listings that Yahoo finds, best first. Options are left out, as they have no lasting history.

    Raises:
        TailVizError: Yahoo cannot be reached or does not answer.
    """
    if not (query := " ".join(query.split())[:MAX_QUERY]):
        return ()
    try:
        rows = search_rows(query, PATIENT_SECONDS)
    except DownloadError as error:
        causes = {Failure.OFFLINE: SearchFailure.OFFLINE, Failure.RATE_LIMIT: SearchFailure.RATE_LIMIT}
        raise TailVizError(str(causes.get(error.cause, SearchFailure.NO_ANSWER)())) from None
    listings = (_listing(row) for row in rows if isinstance(row, dict) and row.get("quoteType") != "OPTION")
    return tuple({listing.symbol: listing for listing in listings if is_symbol(listing.symbol)}.values())


def _listing(row: dict[str, Any]) -> Candidate:
    def text(*keys: str) -> str:
        return next((" ".join(str(row[key]).split()) for key in keys if row.get(key)), "")

    return Candidate(
        text("symbol"), text("longname", "shortname"), text("exchDisp", "exchange"), text("typeDisp")
    )
