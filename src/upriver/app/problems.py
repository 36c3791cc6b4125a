"""What can go wrong in the app, in words for its user."""

from upriver.common.errors import UpriverError
from upriver.common.runtime import missing_runtime


class ConflictError(UpriverError):
    """The study on disk is not the one that the page last saw."""

    def __init__(self) -> None:
        super().__init__(
            "The study was changed in another tab or by hand, so this edit was not made. The page "
            "now shows the study as it is saved: make the edit again if you still want it."
        )


class TooLargeError(UpriverError):
    """An upload or an edit is over its limit."""


def message_of(error: Exception) -> str:
    """For bad input, that of the command line."""
    if isinstance(error, UpriverError):
        return str(error)
    if cure := missing_runtime(error):
        return cure
    if isinstance(error, MemoryError):
        return "This machine ran out of memory. Close other programs, or use a smaller layer."
    if isinstance(error, OSError) and error.filename:
        return f"Cannot use {error.filename}: {error.strerror}."
    return f"Upriver met a fault of its own ({type(error).__name__}: {error}). Your study is saved."
