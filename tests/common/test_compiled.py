"""A loop gives the same bits whoever runs it, and numba is loaded only where it pays."""

import copy
import re
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np
import small_study
from drawn_rivers import build
from hydropower_cases import scheme, works
from planning_cases import planner_of, random_case, random_measures
from spoiled_rivers import clean_network, spoil

import upriver
from upriver.common import compiled
from upriver.common.clock import clock
from upriver.planning.search import Limits

CALLED_BY_LOOPS_ONLY = {"_bracket", "_bracket_curved", "_merge"}


def assert_same(ours, theirs):
    for one, other in zip(ours, theirs, strict=True):
        if isinstance(one, tuple):
            assert_same(one, other)
        else:
            np.testing.assert_array_equal(one, other)


def run_both_ways(monkeypatch, most_calls):
    compared = Counter()

    def both(loop, *arguments):
        if compared[loop.__name__] >= most_calls or loop._steps(*arguments) > 300_000:
            return loop.by_numba(*arguments)
        compared[loop.__name__] += 1
        copies = copy.deepcopy(arguments)
        answer = loop.by_numba(*arguments)
        assert_same((answer, *arguments), (loop.by_python(*copies), *copies))
        return answer

    monkeypatch.setattr(compiled.Loop, "__call__", both)
    return compared


def test_python_and_numba_give_the_same_bits_in_every_loop(monkeypatch):
    monkeypatch.setattr("upriver.planning.search.fronts._MOST_POINTS", 5000)
    monkeypatch.setattr("upriver.planning.search.fronts._WIDEST", 500)
    compared, rng = run_both_ways(monkeypatch, most_calls=40), np.random.default_rng(1)
    for _ in range(3):
        build(spoil(rng, clean_network(rng, 25).lines, ["reversed", "gapped"], 0.3))
    small_study.run(scheme(), works(), species={"straying": 0.1, "straying_km": 2})
    for _ in range(4):
        state, barriers = random_case(rng, "smolts", 30, 9, braided=True)
        measures = random_measures(rng, state, barriers)
        planner = planner_of(state, measures)
        planner.best(measures["price"].sum() / 3, Limits())
        planner.whole_front().front.sums(rng.random(len(planner.problem.place)))

    sources = (path.read_text("utf-8") for path in Path(upriver.__file__).parent.rglob("*.py"))
    loops = set(re.findall(r"^@compiled\(.*\ndef (\w+)", "".join(sources), flags=re.M))
    assert set(compared) == loops - CALLED_BY_LOOPS_ONLY


def test_numba_is_loaded_for_a_large_river_and_not_for_a_small_one():
    script = """
import sys, numpy as np
from upriver.common.tree import Tree
for count in (100, 1_000_000):
    chain = Tree.from_downstream(np.arange(count) - 1)
    print(chain.sum_above(np.ones(count))[0] == count, "numba" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert done.stdout.split() == [b"True", b"False", b"True", b"True"]


def test_without_numba_a_middling_river_still_runs_and_the_user_is_told():
    script = """
import sys, numpy as np
sys.modules["numba"] = None
from upriver.common.tree import Tree
print(Tree.from_downstream(np.arange(250_000) - 1).size[0])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert done.stdout.split() == [b"250000"]
    assert done.stderr.count(b"without numba") == 1


def test_compiling_does_not_count_against_a_time_limit():
    njit = compiled._njit()
    behind_s = time.monotonic() - clock()
    njit(lambda x: x + 1)(1)
    assert time.monotonic() - clock() > behind_s + 1e-3
