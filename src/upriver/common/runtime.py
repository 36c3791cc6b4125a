"""Explains a library that Windows cannot load."""

_SIGNS = ("DLL load failed", "llvmlite.dll")


def missing_runtime(error: BaseException | None) -> str | None:
    """The cure, if this error or one behind it comes from a missing DLL.

    >>> missing_runtime(ImportError("DLL load failed while importing _typeconv: ..."))[:51]
    'Windows cannot load a library that Upriver needs (D'
    >>> missing_runtime(OSError("Permission denied"))
    """
    while error is not None:
        # Python and llvmlite write these words in English, whatever the language of Windows.
        for line in str(error).splitlines():
            if any(words in line for words in _SIGNS):
                return (
                    f"Windows cannot load a library that Upriver needs ({line.strip(' .')}). Most "
                    "often the Microsoft Visual C++ Redistributable is missing or old. Install it "
                    "from https://aka.ms/vs/17/release/vc_redist.x64.exe and try again."
                )
        error = error.__cause__ or error.__context__
    return None
