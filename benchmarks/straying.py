"""Gains with `straying_km` on a fictional river: their time, and their error against full solves.

python benchmarks/straying.py [--lines 120000] [--km 1 10 100] [--straying 0.05] [--checked 60]
"""

import argparse
import time
from dataclasses import replace

import numpy as np
from generated import SHAPES, generate

import upriver
from upriver.common.parallel import ComputeSettings, computing
from upriver.network import Passage
from upriver.population.presets import preset
from upriver.population.stock import Stock
from upriver.population.straying_gains import changes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=120_000)
    parser.add_argument("--shape", choices=SHAPES, default=SHAPES[0])
    parser.add_argument("--km", type=float, nargs="+", default=[1, 10, 100])
    parser.add_argument("--straying", type=float, default=0.05)
    parser.add_argument("--checked", type=int, default=60, choices=range(1, 101), metavar="1-100")
    chosen = parser.parse_args()
    rivers, barriers = generate(chosen.lines, shape=chosen.shape)
    catchment = upriver.Catchment.from_layers(rivers, barriers=barriers)
    river, today = catchment.river, catchment.passability
    capacity = river.length_m * np.random.default_rng(0).lognormal(0, 1, len(river))
    every, gone = np.arange(len(today)), Passage.of(np.ones(len(today)))
    for km in chosen.km:
        species = replace(preset("salmon"), straying=chosen.straying, straying_km=km)
        stock, start = Stock.of(species, capacity), time.process_time()
        with computing(ComputeSettings(workers=1)):
            gains = changes(stock, river, today, every, gone)[0]
            seconds = time.process_time() - start
            some = np.random.default_rng(1).permutation(np.flatnonzero(gains))[: chosen.checked]
            exact = changes(stock, river, today, some, gone.take(some))[0]  # too few for windows
        error = abs(gains[some] / exact - 1)
        print(
            f"{km:g} km: {np.count_nonzero(gains):,} gains of {len(every):,} barriers in "
            f"{seconds:.1f} s of CPU; error in {len(some)}: median {np.median(error):.1e}, "
            f"largest {error.max():.1e}",
            flush=True,
        )


if __name__ == "__main__":
    main()
