"""One bound covers everything that a cache holds."""

import gc
import tracemalloc
from dataclasses import replace

from tailviz.analysis.pipeline import Pipeline
from tailviz.cache import OVERHEAD_BYTES, Cache
from tailviz.data.tables import Dataset
from tailviz.models.scenario import Scenario
from tailviz.risk.questions import Stress
from tailviz.settings import Settings
from tailviz.storage.loading import from_json


def test_sections_have_their_own_keys_and_share_the_bound():
    cache = Cache(3 * OVERHEAD_BYTES)
    first, second = cache.section(), cache.section()
    for each, part in ((cache, "outer"), (first, "first"), (second, "second")):
        each.put("key", part)
    assert [each.get("key") for each in (cache, first, second)] == ["outer", "first", "second"]
    second.put("more", "part")
    assert (cache.get("key"), cache.used_bytes) == (None, 3 * OVERHEAD_BYTES)


def test_it_counts_the_draws_that_simulators_keep(make_returns):
    analysis = Pipeline.of_returns(Dataset(make_returns(400, 12), "simulated"), Settings(), ["normal"])
    analysis.next_day(Scenario("normal"), draws=20_000)
    counted_before = analysis.cache.used_bytes
    tracemalloc.start()
    for draws, odds in ((100_000, 20), (110_000, 30), (120_000, 40)):
        analysis.asking(stress=Stress(one_in=odds)).next_day(Scenario("normal"), draws)
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held > 30e6
    assert analysis.cache.used_bytes - counted_before > 0.9 * held


def test_an_opened_file_counts_against_the_shared_bound_and_its_fits_reach_nobody_else(saved):
    shared = Cache()
    opened = from_json(saved.read_bytes(), None, "", shared)
    other_visitor = Pipeline.of(replace(opened.work, data=replace(opened.work.data, saved_fits=None)), shared)
    assert other_visitor.forecaster.finished(["normal"], "fixed", None) == ()
    assert opened.forecaster.finished(["normal"], "fixed", None) == ("normal",)
    while_open = shared.used_bytes
    del opened
    gc.collect()
    assert shared.used_bytes < while_open - 8 * 600 * 3
