"""Work out what was typed into the ticker box: names in the loaded data, tickers, or companies to look up."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from tailviz.data import yahoo_cache
from tailviz.data.sample import SAMPLE_COMPANIES
from tailviz.data.yahoo import is_isin, is_symbol
from tailviz.data.yahoo_client import recent_outage
from tailviz.data.yahoo_search import Candidate, search
from tailviz.errors import TailVizError
from tailviz.notes.yahoo import Failure, SearchFailure

MAX_LOADED_MATCHES = 5
# Each search is a request, and each question needs room on the screen.
MAX_SEARCHES = 10
LOADED = "works offline"


@dataclass(frozen=True)
class Question:
    """Text that is no ticker, and the listings that it could mean.

    Attributes:
        problem: Why Yahoo could not be searched, so that only loaded names are listed; otherwise empty.
    """

    text: str
    listings: tuple[Candidate, ...]
    problem: str = ""


def look_up(entries: Sequence[str], loaded: Sequence[str], *, doubt: bool = False) -> list[str | Question]:
    """The names and tickers in `entries`, in order, with a question in place of each company or ISIN.

    An entry may hold several tickers. One in capitals is taken at its word and costs no search.

    Args:
        loaded: The names that need no download.
        doubt: Search for tickers in capitals too. This is for after their download has failed.
    """
    known = {name.casefold(): name for name in reversed(loaded)} | {name: name for name in loaded}
    results: list[str | Question] = []
    # If the download has just timed out, a search would only be a second wait.
    searches, problem = (
        0,
        str(SearchFailure.NO_ANSWER()) if doubt and recent_outage() is Failure.TIMEOUT else "",
    )
    for text in _separate(entries, known):
        words = [text] if text.casefold() in known else text.split()
        names = [known.get(word) or known.get(word.casefold(), word.upper()) for word in words]
        new = [name for name in names if name not in known]
        could_be_tickers = all(is_symbol(name) and not is_isin(name) for name in new)
        is_typed_as_tickers = could_be_tickers and not doubt and text == text.upper()
        if not new or is_typed_as_tickers or (could_be_tickers and all(map(yahoo_cache.read, new))):
            results += names
            continue
        on_yahoo: tuple[Candidate, ...] = ()
        if not problem and (searches := searches + 1) <= MAX_SEARCHES:
            try:
                on_yahoo = search(text)
            except TailVizError as error:
                problem = str(error)
        symbols = {listing.symbol for listing in on_yahoo}
        at_hand = [listing for listing in _loaded_matches(text, loaded) if listing.symbol not in symbols]
        listings = (*on_yahoo, *at_hand)
        is_best_match = [listing.symbol for listing in listings[:1]] == names
        if could_be_tickers and (is_best_match or not (listings or doubt)):
            results += names
        else:
            results.append(Question(text, listings, problem))
    return list(dict.fromkeys(results))


def _separate(entries: Sequence[str], known: dict[str, str]) -> list[str]:
    """Split entries at commas and semicolons, and take out ISINs, so that each is looked up alone."""
    parts = []
    for entry in entries:
        if entry.casefold() in known:
            parts.append(entry)
            continue
        # The comma in "Tesla, Inc." separates nothing.
        for part in re.split(r"[,;](?! *(?:Inc|Ltd|Corp|LLC)\b)", entry):
            words = part.split()
            parts += words if any(is_isin(word.upper()) for word in words) else [" ".join(words)]
    return [part for part in parts if part]


def _loaded_matches(text: str, loaded: Sequence[str]) -> list[Candidate]:
    """The loaded names with a word that begins with the text, or else those spelled nearly like it."""

    def words(name: str) -> str:
        return " " + " ".join(re.findall(r"\w+", name.casefold()))

    wanted = words(text)
    described = {name: words(f"{name} {SAMPLE_COMPANIES.get(name, '')}") for name in loaded}
    matches = [name for name in loaded if len(wanted) > 4 and wanted in described[name]]
    spellings = {words(name): name for name in loaded}
    spellings |= {words(SAMPLE_COMPANIES[name]): name for name in loaded if name in SAMPLE_COMPANIES}
    matches = matches or [spellings[close] for close in get_close_matches(wanted, spellings, cutoff=0.85)]
    return [
        Candidate(name, SAMPLE_COMPANIES.get(name, ""), LOADED, "")
        for name in list(dict.fromkeys(matches))[:MAX_LOADED_MATCHES]
    ]
