"""Explains a library that Windows cannot load. numba's wheel comes without its C++ runtime."""

from collections.abc import Iterator
from contextlib import contextmanager

# Python and llvmlite write these words in English, whatever the language of Windows.
_SIGNS = ("DLL load failed", "llvmlite.dll")
_CURE = (
    "Most often the Microsoft Visual C++ Redistributable is missing or old. Install it from "
    "https://aka.ms/vs/17/release/vc_redist.x64.exe and try again."
)


def missing_runtime(error: BaseException | None) -> str | None:
    """The cure, if this error or one behind it comes from a missing DLL.

    >>> cure = missing_runtime(ImportError("DLL load failed while importing _typeconv: ..."))
    >>> cure[:51]
    'Windows cannot load a library that Upriver needs (D'
    >>> missing_runtime(ImportError(cure)) == cure
    True
    >>> missing_runtime(OSError("Permission denied"))
    """
    while error is not None:
        for line in str(error).splitlines():
            if line.endswith(_CURE):
                return line
            if any(words in line for words in _SIGNS):
                cause = line.strip(" .")
                return f"Windows cannot load a library that Upriver needs ({cause}). {_CURE}"
        error = error.__cause__ or error.__context__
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
