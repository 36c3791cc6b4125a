"""What to call a file when handing it to GDAL.

pyogrio reads a path as a URL: it takes a `!` for the end of an archive's name, and drops what
follows a `;` in the file's own name.
"""

import glob
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from pyogrio.util import vsi_path

from upriver.common.errors import InputError


def plain_spelling(path: Path) -> Path | None:
    """The path in a form that pyogrio leaves as it is, if it has one."""
    return next((one for one in (path, path.absolute()) if vsi_path(str(one)) == str(one)), None)


def readable_as(path: Path, scratch: Path) -> Path:
    """A plain spelling, or else a stand-in for the file and its companions in `scratch`."""
    if plain := plain_spelling(path):
        return plain
    folder = Path(tempfile.mkdtemp(dir=scratch))
    if not plain_spelling(folder):
        raise InputError(f"{path} cannot be opened with a ! or ; in its path. Rename it.")
    for part in path.parent.glob(glob.escape(path.stem) + ".*"):
        _link_or_copy(part, folder / f"layer{part.name.removeprefix(path.stem)}")
    return folder / f"layer{path.suffix}"


def _link_or_copy(source: Path, target: Path) -> None:
    with suppress(OSError):  # Windows lets few users make links
        target.symlink_to(source.absolute(), target_is_directory=source.is_dir())
    if target.exists():
        return
    if source.is_dir():
        shutil.copytree(source, target, copy_function=shutil.copyfile)
    elif source.is_file():
        shutil.copyfile(source, target)
