"""Finds numba and matplotlib a place for their caches where the install or the home is read-only.

Left to itself numba fails at import, or on Windows tries 2³¹ file names (numba issue 8755), and
matplotlib warns and lists the fonts anew in every run.
"""

import atexit
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path


def choose_caches() -> None:
    """Do nothing where the usual folders can be written to. Imports neither library."""
    with suppress(OSError):  # with no temporary folder either, the libraries say what they lack
        usual = os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).with_name("__pycache__")
        if not _can_write(Path(usual)):
            os.environ["NUMBA_CACHE_DIR"] = str(_spare_folder() / "numba")
            if "numba" in sys.modules:
                sys.modules["numba"].config.reload_config()
        if not all(map(_can_write, _matplotlib_folders())):
            os.environ["MPLCONFIGDIR"] = str(_spare_folder() / "matplotlib")


def _matplotlib_folders() -> list[Path]:
    if chosen := os.environ.get("MPLCONFIGDIR"):
        return [Path(chosen)]
    if sys.platform != "linux":
        return [_in_home(".matplotlib")]
    config = Path(os.environ.get("XDG_CONFIG_HOME") or _in_home(".config"))
    return [config / "matplotlib", _user_cache() / "matplotlib"]


def _user_cache() -> Path:
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    return Path(os.environ.get(variable) or _in_home(".cache"))


def _in_home(name: str) -> Path:
    try:
        return Path.home() / name
    except RuntimeError:  # an account with no home
        return Path(os.devnull, name)


def _spare_folder() -> Path:
    """One that lasts, if there is one that only this user can write to: a cache holds code."""
    if _can_write(own := _user_cache() / "upriver"):
        return own
    if sys.platform == "win32":
        lasting = Path(tempfile.gettempdir(), "upriver-cache")
        private = lasting.is_relative_to(_in_home(""))
    else:
        lasting = Path(tempfile.gettempdir(), f"upriver-cache-{os.getuid()}")
        with suppress(FileExistsError):
            lasting.mkdir(mode=0o700)
        status = lasting.lstat()
        private = status.st_uid == os.getuid() and not status.st_mode & 0o022
    if private and _can_write(lasting):
        return lasting
    passing = tempfile.mkdtemp(prefix="upriver-cache-")
    atexit.register(shutil.rmtree, passing, ignore_errors=True)
    return Path(passing)


def _can_write(folder: Path) -> bool:
    """Whether files can be made in the folder, or it can be made."""
    try:
        folder = next(one for one in (folder, *folder.absolute().parents) if one.exists())
        if sys.platform == "win32":  # where os.access knows nothing of permissions
            probe = folder / f".upriver-{os.getpid()}"
            probe.touch()
            probe.unlink()
        return folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)
    except (OSError, StopIteration):
        return False
