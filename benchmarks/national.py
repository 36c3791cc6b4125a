"""The whole job on fictional networks of national size, beside plain reading and writing.

    python benchmarks/national.py [--lines 10000 100000 1000000] [--shapes one_basin] [--set ...]

Each measurement has a process of its own. Imports and numba's cache are warmed first, for the
baseline too, so the times are those of the work. Needs psutil.
"""

import argparse
import multiprocessing
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import networkx as nx
import psutil
from generated import SHAPES, generate, write
from warming import compile_at_first_use

import upriver
from upriver.common.dotted_keys import parse_setting
from upriver.common.progress import Advance, listening
from upriver.population.presets import preset
from upriver.population.state import RiverState
from upriver.population.stock import Stock

Files = tuple[Path, Path]
Rows = list[tuple[str, float, float]]


class Meter:
    """Records the time and peak memory of each stage."""

    def __init__(self) -> None:
        self.rows: Rows = []
        self._peaks: list[int] = []
        self._process = psutil.Process()
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        while True:
            self._sample()
            time.sleep(0.02)

    def _sample(self) -> None:
        used = self._process.memory_info().rss
        self._peaks[:] = [max(peak, used) for peak in self._peaks]

    @contextmanager
    def stage(self, name: str, total: int | None = None) -> Iterator[Advance]:
        row, start = len(self.rows), time.perf_counter()
        label = "  " * len(self._peaks) + name
        self.rows.append((label, 0.0, 0.0))
        self._peaks.append(0)
        yield lambda amount: None
        self._sample()
        self.rows[row] = (label, time.perf_counter() - start, self._peaks.pop() / 1e9)


def make(folder: Path, lines: int, shape: str) -> Files:
    folder.mkdir()
    return write(folder, *generate(lines, shape=shape))


def baseline(files: Files) -> Rows:
    meter = Meter()
    with meter.stage("Baseline: geopandas reads and writes"):
        gpd.read_file(files[0]).to_file(files[0].with_name("copy.gpkg"))
    return meter.rows


def whole_run(files: Files, settings: dict[str, Any]) -> Rows:
    meter = Meter()
    with listening(meter.stage), meter.stage("Whole run"):
        result = upriver.run(files[0], barriers=files[1], settings=settings)
        result.save(files[0].with_name("out"))
    return meter.rows


def solver(files: Files) -> Rows:
    """The equilibrium of every reach, beside a NetworkX walk that only multiplies passabilities."""
    catchment = upriver.check(files[0], barriers=files[1]).catchment
    stock = Stock.of(preset("vindelalven"), catchment.river.length_m)
    graph, meter = catchment.graph, Meter()
    with meter.stage("Solver"):
        RiverState.of(catchment.river, [stock], catchment.passability).count("smolts")
    with meter.stage("NetworkX traversal"):
        reached: dict[Any, float] = {}
        for reach in reversed(list(nx.topological_sort(graph))):
            below = (reached[n] * edge.get("pass_up", 1.0) for n, edge in graph[reach].items())
            reached[reach] = max(below, default=1.0)
    return meter.rows


def warmed(job: Callable[[Files], Rows], small: Files, files: Files) -> Rows:
    compile_at_first_use()
    job(small)
    return job(files)


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def measure(lines: int, shape: str, settings: dict[str, Any]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        small = make(Path(folder, "small"), 1000, shape)
        files = apart(make, Path(folder, "large"), lines, shape)
        jobs = baseline, partial(whole_run, settings=settings)
        plain, whole = (apart(warmed, job, small, files) for job in jobs)
        solved = apart(warmed, solver, small, files) if shape == SHAPES[0] else []
    print(f"\n{shape}, {lines:,} lines")
    for name, seconds, peak_gb in plain + whole + solved:
        print(f"  {name:<46}{seconds:8.3f} s{peak_gb:7.2f} GB")
    print(f"  The whole run takes {whole[0][1] / plain[0][1]:.1f} times the baseline.", flush=True)
    return whole[0][1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, nargs="+", default=[10_000, 100_000, 1_000_000])
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=SHAPES)
    parser.add_argument("--set", action="append", default=[], metavar="SECTION.KEY=VALUE")
    chosen = parser.parse_args()
    settings = {"report.html": False} | dict(map(parse_setting, chosen.set))
    for shape in chosen.shapes:
        smaller = None
        for lines in chosen.lines:
            seconds = measure(lines, shape, settings)
            if smaller:
                growth = f"{lines / smaller[0]:g} times the lines took {seconds / smaller[1]:.1f}"
                print(f"  {growth} times as long.")
            smaller = lines, seconds


if __name__ == "__main__":
    main()
