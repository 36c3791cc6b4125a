import networkx as nx
import numpy as np
import pytest
import shapely
from drawn_rivers import asked, build, layer, open_m, warned
from hypothesis import example, given, settings
from hypothesis import strategies as st
from spoiled_rivers import FAULTS, clean_network, spoil

seeds = st.integers(0, 2**32)


@settings(max_examples=12)
@given(seeds, st.sets(st.sampled_from(FAULTS), min_size=2), st.sampled_from([0.1, 0.5, 1.0]))
@example(1, set(FAULTS), 0.5)
def test_a_spoiled_network_gives_the_clean_totals(seed, faults, share):
    rng = np.random.default_rng(seed)
    clean = clean_network(rng, rng.integers(1, 25))
    rivers = spoil(rng, clean.lines, faults, share)
    catchment = build(rivers, clean.barriers(), outlets=layer({"mouth": tuple(clean.lines[0][-1])}))
    # Gaps move ends by a metre, and the grid's own metres are 0.04 % short.
    error = 3e-3 if "gapped" in faults else 1e-3 if "reprojected" in faults else 1e-9
    assert not catchment.reaches["cut_off"].any()
    assert catchment.reaches["length_m"].sum() == pytest.approx(clean.length_m, rel=error)
    assert open_m(catchment) == pytest.approx(clean.open_m(), rel=error)
    assert len(catchment.barriers) == len(clean.chances)
    assert nx.is_directed_acyclic_graph(catchment.graph)


@settings(max_examples=8)
@given(seeds, st.booleans())
def test_a_spoiled_network_with_one_drawn_direction_needs_no_outlet(seed, upstream):
    rng = np.random.default_rng(seed)
    clean = clean_network(rng, 25)
    lines = [line[::-1] if upstream else line for line in clean.lines]
    catchment = build(spoil(rng, lines, set(FAULTS) - {"reversed"}, 0.3), clean.barriers())
    assert open_m(catchment) == pytest.approx(clean.open_m(), rel=3e-3)


def test_a_scrambled_network_has_a_warning_and_a_question():
    rng = np.random.default_rng(0)
    catchment = build(spoil(rng, clean_network(rng, 120).lines, {"reversed"}, 0.5))
    assert "--outlet" in warned(catchment) and asked(catchment, "Direction")


@settings(max_examples=8)
@given(seeds)
def test_any_scribble_becomes_a_network_with_all_its_length_accounted_for(seed):
    rng = np.random.default_rng(seed)
    step_m = rng.choice([3.0, 300.0])
    lines = [
        shapely.LineString(rng.integers(0, 5, (rng.integers(2, 5), 2)) * step_m) for _ in range(15)
    ]
    lines.append(shapely.LineString([(0, 0), (0, -500)]))
    places = {k: tuple(rng.integers(0, 9, 2) * step_m / 2) for k in range(5)}
    catchment = build(layer(dict(enumerate(lines))), places, outlets=layer({"mouth": (0, -500)}))
    assert catchment.account["read_km"] == pytest.approx(shapely.length(lines).sum() / 1000)
    assert nx.is_directed_acyclic_graph(catchment.graph)
    connected = catchment.reaches["id"][~catchment.reaches["cut_off"]]
    assert nx.ancestors(catchment.graph, "sea") == set(connected)
