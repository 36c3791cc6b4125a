"""The whole command on an ordinary catchment, beside a process that only copies its layer.

It reads Byman (2,167 lines) from the real layers in ../shared/data, or from the file named as its
argument. Both processes are timed whole, imports included, and the best of five runs counts.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

BYMAN = Path(__file__).resolve().parents[2] / "shared" / "data" / "byman" / "byman.gpkg"
COPY = (
    "import sys, geopandas; geopandas.read_file(sys.argv[1], layer='streams').to_file(sys.argv[2])"
)


def seconds(*arguments: object) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - started


def main(layers: Path) -> None:
    run = ["-m", "upriver", "run", layers, "--rivers-layer", "streams"]
    run += ["--barriers", layers, "--barriers-layer", "falls", "--set", "plan.include_natural=true"]
    with tempfile.TemporaryDirectory() as scratch:
        pairs = [
            (
                seconds(*run, "--out", Path(scratch, f"results{turn}")),
                seconds("-c", COPY, layers, Path(scratch, f"copy{turn}.gpkg")),
            )
            for turn in range(5)
        ]
    whole, baseline = map(min, zip(*pairs, strict=True))
    print(f"Whole run {whole:.2f} s, baseline {baseline:.2f} s, ratio {whole / baseline:.1f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else BYMAN)
