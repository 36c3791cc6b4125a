"""The encoding of a shapefile's attributes, whose .cpg file is often missing or wrong."""

import codecs
import struct
from pathlib import Path

from upriver.common.errors import InputError
from upriver.common.notes import Notes
from upriver.layers.formats.datasets import sidecar
from upriver.layers.formats.encodings import foreign_words, guess_code_page, mostly_utf8

_CHUNK_BYTES = 2**22
_ENOUGH_WORDS = 2000
_FIELD_BYTES = 32


def attribute_encoding(shapefile: Path, *, label: str, notes: Notes, setting: str) -> str:
    """UTF-8 if the bytes are, else the declared code page, else the likeliest one."""
    words = _foreign_words(sidecar(shapefile, ".dbf") or shapefile, label)
    declared = _declared(shapefile)
    if mostly_utf8(words):
        if words and declared not in (None, "utf-8"):
            notes.info("Encoding", f"{label} is UTF-8, though its .cpg file says {declared}.")
        return "utf-8"
    if declared in (None, "utf-8"):
        return guess_code_page(b" ".join(words), label=label, notes=notes, setting=setting)
    return "cp1252" if declared == "iso8859-1" else str(declared)


def _foreign_words(dbf: Path, label: str) -> list[bytes]:
    with dbf.open("rb") as file:
        count, start, width = struct.unpack("<4xIHH20x", file.read(_FIELD_BYTES).ljust(32, b"\xff"))
        if dbf.stat().st_size < start + count * width:
            raise InputError(f"{label}: {dbf.name} is cut short. Copy or export it again.")
        fields = file.read(max(start - _FIELD_BYTES, 0))
        names = [fields[i : i + 11].split(b"\0")[0] for i in range(0, len(fields), _FIELD_BYTES)]
        words = foreign_words(b" ".join(names))
        while len(words) < _ENOUGH_WORDS and (chunk := file.read(_CHUNK_BYTES)):
            words += foreign_words(chunk)
    return words


def _declared(shapefile: Path) -> str | None:
    cpg = sidecar(shapefile, ".cpg")
    if cpg is None:
        return None
    name = cpg.read_bytes()[:40].decode("ascii", "ignore").upper().strip(" \r\n\0")
    name = name.removeprefix("ANSI ").removeprefix("OEM ").replace("65001", "UTF-8")
    if name.startswith("8859"):
        name = f"iso8859-{name[4:].lstrip('-')}"
    try:
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        return None
