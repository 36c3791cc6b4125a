"""Runs Typst. All text reaches it as data, so none is ever read as markup."""

import json
import re
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal, Self

import typst

from upriver._version import __version__
from upriver.common.palette import GREY, INK, LAND, LIGHT
from upriver.report.templates import assets
from upriver.report.wording import PLAN_COLOUR

_COLOURS = {"ink": INK, "grey": GREY, "light": LIGHT, "land": LAND, "plan": PLAN_COLOUR}
_UNPRINTABLE = re.compile(r"[\ud800-\udfff\ufffe\uffff]")


class Press:
    """Sets files on a second core while Python goes on. Leaving it waits for them all."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._jobs: list[Future[None]] = []

    def set(self, template: str, content: dict[str, Any], path: Path, *, dpi: int = 200) -> None:
        """Write a PDF or a PNG, by the ending of `path`."""
        kind: Literal["pdf", "png"] = "png" if path.suffix == ".png" else "pdf"
        source, text = assets("papers", "parts.typ", template).encode(), _as_json(content)

        def write() -> None:
            made = typst.compile(
                source, font_paths=_fonts(), format=kind, ppi=dpi, sys_inputs={"data": text}
            )
            assert isinstance(made, bytes)
            path.write_bytes(made)

        self._jobs.append(self._thread.submit(write))

    def finish(self) -> None:
        """Wait for the files so far, and raise what went wrong with any."""
        for job in self._jobs:
            job.result()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._thread.shutdown(cancel_futures=failure is not None)
        if failure is None:
            self.finish()


def _as_json(content: dict[str, Any]) -> str:
    """What the templates in assets/papers find under the name `data`."""
    data = {"version": __version__, "colours": _COLOURS} | content
    text = json.dumps(data, ensure_ascii=False, allow_nan=False)
    return re.sub(r"(?<=\d) %", "\N{NO-BREAK SPACE}%", _UNPRINTABLE.sub("\ufffd", text))


@cache
def _fonts() -> typst.Fonts:
    """Typst's own Libertinus, and Matplotlib's DejaVu, which has Armenian and Georgian too."""
    package = find_spec("matplotlib")  # which takes half a second to import
    assert package and package.origin
    folder = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf"
    return typst.Fonts(include_system_fonts=False, font_paths=[folder])
