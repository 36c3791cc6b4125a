"""Starts new studies, and lists the folders and study files from which the user picks one."""

import os
import re
from itertools import count
from pathlib import Path
from typing import Any

from upriver.common.errors import InputError
from upriver.common.toml_lines import toml_text
from upriver.study.migrations import STUDY_FORMAT

_MOST_LISTED = 500


def home() -> Path:
    """Where new studies go."""
    return Path(os.environ.get("UPRIVER_STUDIES") or Path.home() / "Upriver studies").resolve()


def new_study(title: str) -> Path:
    title = title.strip() or "My river"
    path = _free_folder(title) / "study.toml"
    write_empty_study(path, title)
    return path


def demo_study() -> Path:
    from upriver.demo import write_demo

    return write_demo(_free_folder("River Varrel (fictional)"))


def write_empty_study(path: Path, title: str) -> None:
    remark = f"An Upriver study. Open it with `upriver app`, or run it: upriver run {path.name}"
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(toml_text([remark], {"format_version": STUDY_FORMAT, "title": title}))


def listing(folder: str = "") -> dict[str, Any]:
    """The names of a folder's folders and study files, and of the user's latest studies."""
    here = Path(folder).expanduser().resolve() if folder else Path.home()
    try:
        entries = sorted(here.iterdir(), key=lambda path: path.name.casefold())
    except OSError as error:
        raise InputError(f"Cannot open the folder {here}: {error.strerror}.") from None
    entries = [path for path in entries if not path.name.startswith((".", "$"))]
    folders = [path for path in entries if os.path.isdir(path)]  # noqa: PTH112 - it never raises
    if here == here.parent and hasattr(os, "listdrives"):
        folders = [*(Path(drive) for drive in os.listdrives() if Path(drive) != here), *folders]
    latest = sorted(home().glob("*/study.toml"), key=lambda path: -path.stat().st_mtime)
    return {
        "home": str(home()),
        "latest": [{"name": path.parent.name, "path": str(path)} for path in latest[:8]],
        "folder": str(here),
        "parent": None if here == here.parent else str(here.parent),
        "folders": _named(folders),
        "studies": _named([path for path in entries if path.suffix.lower() == ".toml"]),
    }


def _named(paths: list[Path]) -> list[dict[str, str]]:
    return [{"name": path.name or str(path), "path": str(path)} for path in paths[:_MOST_LISTED]]


def _free_folder(title: str) -> Path:
    name = re.sub(r"[^\w() -]+", " ", title)[:60].strip() or "Study"
    folders = (home() / (name if number == 1 else f"{name} {number}") for number in count(1))
    return next(folder for folder in folders if not folder.exists())
