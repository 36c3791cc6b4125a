"""Spoils real and fictional networks, and counts how often Upriver is right, or else asks.

    python benchmarks/spoiled.py [CASES [FOLDER OF REAL DATA]]

A result is right if, on all but 1 % of the river, the lines flow the true way and spawners have
their true chance of getting there. A wrong one is asked about if the other answer to one of the
first three questions of `upriver.check` takes away at least half of the error.

A river that leaves by a clipped edge has two true chances: that with a mouth at the edge, and that
which it had before it was clipped, since it may come back in and rightly be joined there.
"""

import sys
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import shapely.ops

import upriver
from upriver.common.dotted_keys import parse_setting

FAULTS = ("offtakes", "link", "gap", "clipped", "reversed")
REAL = (
    "nhdplus/walker.gpkg",
    "nhdplus/new_hope.gpkg",
    "taudem/logannet.shp",
    "merit/bow_river_network_from_merit_hydro.shp",
    "nz-rec2/DN2_Coastal_strahler1z_stream_vf.shp",
    "bd-topo/network2.shp",
)
TOLERANCE = 0.01
_FIRST_SEED = 5000
"""The rules were worked out on lower seeds."""
_ORIGIN = np.array([500_000.0, 6_700_000.0])


@dataclass
class Case:
    rivers: gpd.GeoDataFrame
    barriers: gpd.GeoDataFrame
    truth: pd.DataFrame
    """By id: each line's length, its true course, and the chances to get there."""


def real_network(path):
    """The largest basin's lines as complex numbers, in metres, drawn downstream."""
    reaches = upriver.Catchment.from_layers(path).reaches
    reaches = reaches[reaches["basin"] == reaches["basin"].mode()[0]]
    shapes = reaches.to_crs(reaches.estimate_utm_crs()).simplify(5)
    return [shapely.get_coordinates(shape).round(1) @ [1, 1j] for shape in shapes]


def fictional_network(rng, size):
    """A tree that grows from its mouth, in which no line crosses another."""
    lines, tips = [], [(0j, 1j)]
    while len(lines) < size and tips:
        foot, heading = tips.pop(0 if rng.random() < 0.5 else rng.integers(len(tips)))
        line = _wander(rng, foot, heading, rng.uniform(400, 2000))
        ahead = _shape(line[1:])
        if any(ahead.distance(_shape(other)) < 80 for other in lines):
            continue
        lines.append(line[::-1])
        tips.append((line[-1], heading * np.exp(1j * rng.normal(0, 0.25))))
        if rng.random() < 0.75:
            turn = rng.choice([-1, 1]) * rng.uniform(0.5, 1.6)
            tips.append((line[-1], heading * np.exp(1j * turn)))
    return lines


def spoiled_case(rng, lines, faults, *, tagged=False):
    """`tagged` gives the layer OpenStreetMap's column, and else it has nothing but ids."""
    lines = [(line - lines[0][0]).round(1) for line in lines]
    lines, beyond = _clipped(rng, lines) if "clipped" in faults else (lines, [])
    own, added = lines, []
    if "link" in faults:
        other, ditch = _neighbour(rng, lines)
        lines, added = lines + other, [ditch]
    barriers = _barriers(rng, lines)
    mouths, truth = _mouths(lines), _truth(lines, barriers)
    truth["unclipped"] = truth["chance"]
    if beyond:
        on_own = barriers[barriers["id"].str[1:].astype(int) < len(own)]
        whole = _truth(own + beyond, on_own if len(on_own) else None)
        truth["unclipped"] = whole["chance"].reindex(_layer(own)["id"])

    if "offtakes" in faults:
        added += [part for _ in range(rng.integers(1, 9)) for part in _offtake(rng, lines + added)]
    if "gap" in faults:
        lines = _with_gap(rng, lines, mouths)
    if "reversed" in faults:
        share = rng.choice([0.02, 0.1, 0.25, 1.0])
        turn = (rng.random(len(lines)) < share) | (np.arange(len(lines)) == _pick(rng, lines))
        lines = [line[::-1] if turned else line for line, turned in zip(lines, turn, strict=True)]
    rivers = _layer(lines + added)
    if tagged:
        rivers["waterway"] = ["stream"] * len(lines) + ["canal"] * len(added)
    return Case(rivers.sample(frac=1, random_state=rng), barriers, truth)


def error(case, settings=None):
    """The share of the river that flows the wrong way, or by which the chances are off."""
    catchment = upriver.Catchment.from_layers(case.rivers, case.barriers, settings=settings)
    truth = case.truth
    found = _by_line(catchment).reindex(truth.index)
    backwards = (found["course"] * np.conj(truth["course"])).to_numpy().real < 0
    off = truth[["chance", "unclipped"]].sub(found["chance"], axis=0).abs().min(axis=1)
    off = np.where(backwards, 1, off.fillna(1))
    return np.average(off, weights=truth["length_m"])


def verdict(case):
    """One of right, asked and missed."""
    if (unaided := error(case)) <= TOLERANCE:
        return "right"
    questions = upriver.check(case.rivers, barriers=case.barriers).tables["questions"]
    answers = (dict([parse_setting(text)]) for text in questions["other_answer"].head(3))
    return "asked" if any(error(case, answer) <= unaided / 2 for answer in answers) else "missed"


def random_case(seed, real=()):
    """The faults, and a case that has them. Every other one is real, if there are real networks."""
    rng = np.random.default_rng(seed)
    if real and seed % 2:
        lines = real[rng.integers(len(real))]
    else:
        lines = fictional_network(rng, rng.integers(12, 80))
    faults = sorted(rng.choice(FAULTS, rng.integers(1, 4), replace=False).tolist())
    return faults, spoiled_case(rng, lines, faults, tagged=rng.random() < 0.3)


def _shape(line):
    return shapely.linestrings(np.column_stack([line.real, line.imag]) + _ORIGIN)


def _layer(lines):
    ids = [f"L{number}" for number in range(len(lines))]
    return gpd.GeoDataFrame({"id": ids}, geometry=list(map(_shape, lines)), crs="EPSG:3006")


def _mouths(lines):
    return {line[-1] for line in lines} - {line[0] for line in lines}


def _truth(lines, barriers):
    outlets = [tuple(_ORIGIN + np.array([z.real, z.imag])) for z in _mouths(lines)]
    return _by_line(upriver.Catchment.from_layers(_layer(lines), barriers, outlet=outlets))


def _by_line(catchment):
    reaches = catchment.reaches
    first, last = (shapely.get_point(reaches.geometry.to_numpy(), k) for k in (0, -1))
    parts = {
        "length_m": reaches["length_m"],
        "course": (shapely.get_coordinates(last) - shapely.get_coordinates(first)) @ [1, 1j],
        "chance": catchment.river.passage(catchment.passability).up * reaches["length_m"],
    }
    lines = pd.DataFrame(parts).groupby(reaches["source_id"].to_numpy()).sum()
    return lines.assign(chance=lines["chance"] / lines["length_m"])


def _wander(rng, start, heading, length_m):
    steps = heading * np.exp(1j * rng.normal(0, 0.3, 6)) * length_m / 6
    return np.append(start, (start + np.cumsum(steps)).round(1))


def _pick(rng, lines):
    """A line, with large rivers as likely as they are to matter: one on the way down from any."""
    below = {line[0]: number for number, line in enumerate(lines)}
    way = [rng.integers(len(lines))]
    while lines[way[-1]][-1] in below and len(way) < len(lines):
        way.append(below[lines[way[-1]][-1]])
    return way[rng.integers(len(way))]


def _barriers(rng, lines):
    chosen = sorted({_pick(rng, lines) for _ in range(5)})
    places = [_shape(lines[k]).interpolate(0.3, normalized=True) for k in chosen]
    columns = {"id": [f"B{k}" for k in chosen], "pass_up": rng.uniform(0.2, 0.7, len(chosen))}
    return gpd.GeoDataFrame(columns, geometry=places, crs="EPSG:3006")


def _offtake(rng, lines):
    """An arm of up to four lines that leaves a node at up to a right angle, and ends on land."""
    line = lines[_pick(rng, lines)]
    heading = (line[-1] - line[0]) * np.exp(1j * rng.choice([-1, 1]) * rng.uniform(0.3, 1.6))
    arm = _wander(rng, line[0], heading / abs(heading), rng.uniform(100, 1200))
    cuts = [0, *sorted(rng.choice(range(1, 6), rng.integers(4), replace=False)), 6]
    return [arm[start : stop + 1] for start, stop in pairwise(cuts)]


def _neighbour(rng, lines):
    """A second basin beside the first, and a ditch between two nodes that face each other. Half
    of the ditches wind like any stream."""
    other = fictional_network(rng, rng.integers(12, 60))
    ours, theirs = np.concatenate(lines), np.concatenate(other)
    shift = ours.real.max() - theirs.real.min() + 500 + 1j * (ours.imag.mean() - theirs.imag.mean())
    other = [line + np.round(shift) for line in other]
    east = sorted((line[0] for line in lines), key=lambda z: -z.real)
    west = sorted((line[0] for line in other), key=lambda z: z.real)
    ditch = np.array([side[rng.integers(len(side) // 3 + 1)] for side in (east, west)])
    start, end = ditch[:: rng.choice([-1, 1])]
    if rng.random() < 0.5:
        return other, np.array([start, end])
    course = _wander(rng, 0j, 1, 1000.0)
    return other, np.append(start + course[:-1] * (end - start) / course[-1], end)


def _with_gap(rng, lines, mouths):
    """One line stops 10 to 300 m short of the next."""
    while lines[number := _pick(rng, lines)][-1] in mouths and len(mouths) < len(lines):
        pass
    shape = _shape(lines[number])
    gap_m = min(10 * 30 ** rng.random(), 0.6 * shape.length)
    kept = shapely.get_coordinates(shapely.ops.substring(shape, 0, shape.length - gap_m))
    shorter = np.append(lines[number][0], ((kept - _ORIGIN) @ [1, 1j])[1:])
    return [*lines[:number], shorter, *lines[number + 1 :]]


def _clipped(rng, lines):
    """What lies within and beyond a straight edge, which takes up to a third of the nodes."""
    across = np.exp(2j * np.pi * rng.random())
    edge = np.quantile([(line[0] / across).real for line in lines], rng.uniform(0.67, 0.95)) + 7
    return _within(lines, across, edge), _within(lines, -across, -edge)


def _within(lines, across, edge):
    kept = []
    for line in lines:
        beyond = (line / across).real - edge
        inside = np.flatnonzero(beyond < 0)
        for run in np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1) if len(inside) else []:
            part = line[max(run[0] - 1, 0) : run[-1] + 2].copy()
            for end, inner in ((0, 1), (-1, -2)):
                out, within = ((part[k] / across).real - edge for k in (end, inner))
                if out > 0:
                    cut = part[end] + (part[inner] - part[end]) * out / (out - within)
                    part[end] = cut.round(3)
            kept.append(part)
    return kept


def main(count, folder):
    real = [real_network(folder / name) for name in REAL] if folder.is_dir() else []
    counts = {}
    for seed in range(_FIRST_SEED, _FIRST_SEED + count):
        faults, case = random_case(seed, real)
        found = verdict(case)
        if found != "right":
            print(f"seed {seed}: {found}, with {' and '.join(faults)}", flush=True)
        drawing = "drawing reversed" if "reversed" in faults else "drawing right"
        for group in ("all", drawing, *(f"with {fault}" for fault in faults)):
            counts.setdefault(group, Counter())[found] += 1
    print(f"{len(real)} real networks\n{'':<18}{'cases':>6}{'right':>8}{'right or asked':>16}")
    for group, found in sorted(counts.items()):
        right, asked = (found[word] / found.total() for word in ("right", "asked"))
        print(f"{group:<18}{found.total():>6}{right:>8.1%}{right + asked:>16.1%}")


if __name__ == "__main__":
    default = Path(__file__).parents[2] / "shared/data"
    main(int((sys.argv[1:] or [150])[0]), Path((sys.argv[2:] or [default])[0]))
