"""From each released version of the saved analysis and the browser's record to the next."""

from typing import Any

from tailviz.data.rules import RULES
from tailviz.models.registry import default_models

Document = dict[str, Any]


def migrated(document: Document) -> Document:
    """A parsed file or record of any released version, in the current version's form."""
    for step in (_from_version_1, _from_version_2)[document["version"] - 1 :]:
        document = step(document)
    return document


def _from_version_1(document: Document) -> Document:
    """Version 1 held the fixed split's fits alone, and one question."""
    fits, scenarios = document["fits"], [*document["scenarios"].values(), document["sliders"]]
    for scenario in filter(None, scenarios):
        scenario["values"] = sorted(scenario["values"].items())
    window = {
        # The stop is the end of the data, which the file does not count.
        "window": {"start": 0, "split": fits["training_days"], "stop": 2**31},
        "assets": [row.pop("asset") for row in fits["filter"]],
        "filter": fits["filter"],
        "models": {
            each["name"]: {"notes": each["state"].pop("notes", []), "state": each["state"]}
            for each in fits["models"]
        },
    }
    return document | {
        "selection": document["selection"] | {"rules": 1},
        "models": [each["name"] for each in fits["models"]],
        "question": {key: document[key] for key in ("portfolio", "stress", "tau")},
        "fits": {"fixed": {"windows": [window], "skipped": []}},
    }


def _from_version_2(document: Document) -> Document:
    """Version 2 had its choices at the top. Only a browser's record knew the assets of each scenario."""
    questions, kept = dict(document["question"]), document.get("kept") or {}
    assets, models = document["selection"]["assets"], document["models"]
    # A file's scenarios count the assets that were fitted, which may be fewer than were chosen.
    fitted = [fits["windows"][0]["assets"] for key, fits in document["fits"].items() if key == "fixed"]
    counted = next(iter(fitted), assets) or []
    scenario_assets = kept.get("scenario_assets", {})
    is_usual = bool(kept) and set(models) == set(default_models(len(assets or ())))
    choices = {
        "settings": document["settings"],
        "picked_models": [] if is_usual else models,
        "model": document["focus"],
        "portfolio": questions.pop("portfolio"),
        "compared": questions.pop("compared", []),
        "questions": questions,
        "scenarios": {
            name: {"scenario": scenario, "assets": scenario_assets.get(name, counted)}
            for name, scenario in document["scenarios"].items()
        },
        "sliders": [{"scenario": document["sliders"], "assets": counted}] if document["sliders"] else [],
    }
    origin = {"source": kept.get("source", "sample"), "tickers": kept.get("tickers", [])}
    if kept and origin["source"] != "files":
        # These prices are loaded afresh, by today's rules, and must give what their link gives.
        origin["selection"] = document["selection"] | {"rules": RULES}
    return document | origin | {"choices": choices}
