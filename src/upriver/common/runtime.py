"""Explains a library that Windows cannot load. numba's wheel comes without its C++ runtime."""

from collections.abc import Iterator
from contextlib import contextmanager

# Python and llvmlite write these words in English, whatever the language of Windows.
_SIGNS = ("DLL load failed", "llvmlite.dll")
_CURE = (
    "Most often the Microsoft Visual C++ Redistributable is missing or old. Install it from "
    "https://aka.ms/vs/17/release/vc_redist.x64.exe"
)


def missing_runtime(error: BaseException | None) -> str | None:
    """The cure, if this error or one behind it comes from a missing DLL.

    >>> error = ImportError("The original error was: 'DLL load failed'.")
    >>> error.__context__ = ImportError("DLL load failed")
    >>> missing_runtime(error)[:67]
    'Windows cannot load a library that Upriver needs (DLL load failed).'
    >>> missing_runtime(OSError("Permission denied"))
    """
    if error is None:
        return None
    if deeper := missing_runtime(error.__cause__ or error.__context__):
        return deeper  # numba wraps the cause in advice for its own developers
    for line in str(error).splitlines():
        if any(words in line for words in _SIGNS):
            return f"Windows cannot load a library that Upriver needs ({line.strip(' .')}). {_CURE}"
    return None


@contextmanager
def explaining_runtime() -> Iterator[None]:
    """For a late import: the last line of a program's traceback is then the cure."""
    try:
        yield
    except (ImportError, OSError) as error:
        if cure := missing_runtime(error):
            raise ImportError(cure) from None
        raise
