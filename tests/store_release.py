"""Stores what a release promises, just before it is made: python tests/store_release.py FOLDER

FOLDER lies in tests/stored, is named format_..., and holds fictional inputs, study files that use
the release's new features, and a commands.toml. This adds their results and the lists of names that
test_stored_results.py and test_compatibility.py hold later releases to. Never run it on the folder
of an earlier release.
"""

import contextlib
import json
import shutil
import sys
import tomllib
from pathlib import Path

from released_defaults import defaults
from released_names import interface, output_names

from upriver.cli.main import main
from upriver.study.migrations import STUDY_FORMAT

SETTINGS = {"manifest.json", "study.toml", "model.toml"}


def store(folder):
    studies = [tomllib.loads(path.read_text(encoding="utf-8")) for path in folder.glob("*.toml")]
    if {study.get("format_version") for study in studies} - {None} != {STUDY_FORMAT}:
        sys.exit(f"The studies in {folder} should all have format_version = {STUDY_FORMAT}.")
    write_lines(folder / "interface.txt", interface())
    write_lines(folder / "defaults.txt", defaults(STUDY_FORMAT))
    for made in ("results", "outputs"):
        shutil.rmtree(folder / made, ignore_errors=True)
    commands = tomllib.loads((folder / "commands.toml").read_text(encoding="utf-8"))
    for name, command in commands.items():
        with contextlib.chdir(folder):
            if status := main([*command.split(), "--out", f"results/{name}"]):
                sys.exit(status)
        trim(folder / "results" / name, folder / "outputs" / f"{name}.txt")


def trim(results, listing):
    """Keep the settings and the values. Of the other files, list what they hold.

    A fit to counts keeps no values: no two machines sample its posterior alike to nine digits.
    """
    names = output_names(results)
    is_sampled = "calibration" in json.loads((results / "summary.json").read_bytes())
    for path in [path for path in results.rglob("*") if path.is_file()]:
        has_values = path.suffix == ".csv" or path.name == "summary.json"
        if path.name not in SETTINGS and (is_sampled or not has_values):
            path.unlink()
    for path in results.iterdir():
        if path.is_dir() and not any(path.iterdir()):
            path.rmdir()
    write_lines(listing, {name for name in names if not (results / name.split()[0]).exists()})


def write_lines(path, lines):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes("".join(f"{line}\n" for line in sorted(lines)).encode())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    store(Path(sys.argv[1]).resolve())
