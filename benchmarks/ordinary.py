"""The whole command on an ordinary catchment, beside a process that only copies its layer; and
what a first run adds, before numba has compiled anything.

It reads Byman (2,167 lines) from the real layers in ../shared/data, or from the file named as its
argument. Processes are timed whole, imports included, and the median counts.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

BYMAN = Path(__file__).resolve().parents[2] / "shared" / "data" / "byman" / "byman.gpkg"
COPY = (
    "import sys, geopandas; geopandas.read_file(sys.argv[1], layer='streams').to_file(sys.argv[2])"
)


def seconds(*arguments: object, cache: Path) -> float:
    started = time.perf_counter()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True, env=environment)
    return time.perf_counter() - started


def upriver(arguments: list[object], cache: Path) -> float:
    with tempfile.TemporaryDirectory() as out:
        return seconds("-m", "upriver", *arguments, "--out", out, cache=cache)


def main(layers: Path, scratch: Path) -> None:
    run = ["run", layers, "--rivers-layer", "streams", "--barriers", layers]
    run += ["--barriers-layer", "falls", "--set", "plan.include_natural=true"]
    pairs = [
        (
            upriver(run, scratch),
            seconds("-c", COPY, layers, scratch / f"{turn}.gpkg", cache=scratch),
        )
        for turn in range(9)
    ]
    whole, baseline = map(median, zip(*pairs, strict=True))
    print(f"Whole run {whole:.2f} s, baseline {baseline:.2f} s, ratio {whole / baseline:.1f}")
    for name, arguments in {"Byman": [*run, "--budget", 3], "The demo": ["demo"]}.items():
        caches = [scratch / f"{arguments[0]}{turn}" for turn in range(3)]
        pairs = [(upriver(arguments, cache), upriver(arguments, cache)) for cache in caches]
        first, second = map(median, zip(*pairs, strict=True))
        print(f"{name}, with a budget: first run {first:.1f} s, second {second:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]) if len(sys.argv) > 1 else BYMAN, Path(folder))
