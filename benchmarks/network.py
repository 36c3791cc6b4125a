"""Times the building of fictional networks, against reading and writing the same layer.

python benchmarks/network.py [LINES ...]
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from generated import SHAPES, generate
from warming import compile_at_first_use

from upriver.layers import BarrierSettings, RiverSettings
from upriver.layers.barriers.read import read_barriers
from upriver.layers.rivers.read import read_rivers
from upriver.network.build import build_catchment
from upriver.network.settings import NetworkSettings


def spoiled(rivers):
    """In degrees, with a tenth of the lines reversed, a tenth shifted by 0.5 m and some twice."""
    rng = np.random.default_rng(0)
    lines = rivers.geometry.to_numpy().copy()
    turned, shifted = rng.random((2, len(lines))) < 0.1
    starts, ends = (shapely.get_coordinates(shapely.get_point(lines, k)) @ [1, 1j] for k in (0, -1))
    turned &= np.abs(ends - ends[~np.isin(ends, starts)][0]) > 3000  # or the mouth is in doubt
    lines[shifted] = shapely.transform(lines[shifted], lambda xy: xy + 0.35)
    lines[turned] = shapely.reverse(lines[turned])
    rows = np.append(np.arange(len(lines)), np.arange(0, len(lines), 100))
    return rivers.set_geometry(lines, crs=rivers.crs).take(rows).to_crs("EPSG:4326")


def cpu_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def peak_mb(work):
    """Memory taken through Python and NumPy. Geometry held by GEOS is not seen."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def builder(rivers, barriers):
    lines = read_rivers(RiverSettings(), rivers)
    points = read_barriers(BarrierSettings(), barriers, near=lines)
    return lambda: build_catchment(
        lines, [points], settings=NetworkSettings(), rivers_snap_m=5, barriers_snap_m=[50]
    )


def copy_seconds(rivers):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rivers.gpkg")
        return cpu_seconds(lambda: (rivers.to_file(path), gpd.read_file(path)))


def main(sizes):
    compile_at_first_use()
    builder(*generate(400))()  # compiles the kernels
    print(f"{'network':<12}{'lines':>10}{'build s':>9}{'peak MB':>9}{'write + read s':>16}")
    for shape in [*SHAPES, "spoiled"]:
        for size in sizes:
            rivers, barriers = generate(size, shape="one_basin" if shape == "spoiled" else shape)
            rivers = spoiled(rivers) if shape == "spoiled" else rivers
            build = builder(rivers, barriers)
            print(
                f"{shape:<12}{size:>10,}{cpu_seconds(build):>9.2f}{peak_mb(build):>9.0f}"
                f"{copy_seconds(rivers):>16.2f}",
                flush=True,
            )


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [20_000, 200_000])
