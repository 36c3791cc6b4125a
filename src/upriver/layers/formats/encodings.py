"""Which letters a file's bytes stand for.

UTF-8 wins where the bytes allow it, whatever a .cpg file says. Otherwise the declared code page is
used, or one is guessed with a note.
"""

import codecs
import re

from upriver.common.errors import InputError
from upriver.common.notes import Notes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp850", "mac_roman", "cp1250", "cp1257")
_RARER_PAGES = ("iso8859-2", "cp852", "cp1254")
_ALPHABETS = (
    "åäöæøéüô",  # Scandinavian, Finnish
    "áðéíóúýþæöø",  # Icelandic, Faroese
    "àâæçéèêëîïôœùûü",  # French
    "äöüß",  # German
    "áéíóúñüàèìòù",  # Spanish, Italian, Gaelic
    "áâãàçéêíóôõú",  # Portuguese
    "ąćęłńóśźż",  # Polish
    "áčďéěíňóřšťúůýž",  # Czech
    "āčēģīķļņšūž",  # Latvian
    "ąčęėįšųūž",  # Lithuanian
    "õäöüšž",  # Estonian
    "çğıöşü",  # Turkish
    "áéíóöőúüű",  # Hungarian
    "čćđšž",  # Croatian, Slovene
)
_SYMBOLS = "°²³€£–—‘’“”…\xa0"
_FOREIGN_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_SAMPLE_WORDS = 2000
_HEAD_START = 0.12  # of cp1252: by far the commonest, also for lists that mix languages
_SURE = 0.9


def decode(
    data: bytes, *, label: str, encoding: str | None, notes: Notes, setting: str = "encoding"
) -> str:
    """The text of a file: by the user's `encoding`, its own marks, or the likeliest code page."""
    encoding = encoding or _unicode_form(data)
    encoding = encoding or guess_code_page(data, label=label, notes=notes, setting=setting)
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except (UnicodeDecodeError, LookupError):
        raise InputError(
            f"{label} cannot be read as {encoding} text. Save it as CSV UTF-8, or set {setting}."
        ) from None


def foreign_words(data: bytes) -> list[bytes]:
    """The first words that hold a byte beyond ASCII."""
    words: list[bytes] = []
    for start in range(0, len(data), 2**16):
        if len(words) < _SAMPLE_WORDS and not (chunk := data[start : start + 2**16]).isascii():
            words += _FOREIGN_WORD.findall(chunk)
    return words


def mostly_utf8(words: list[bytes]) -> bool:
    """Whether the words are UTF-8, but for a few that a field's width cut in mid-letter."""
    broken = sum("\ufffd" in word.decode("utf-8", "replace") for word in words)
    return 2 * broken <= len(words)


def guess_code_page(data: bytes, *, label: str, notes: Notes, setting: str = "encoding") -> str:
    """The code page in which the words look most like one European language.

    Warns if another would do as well, and names the `setting` that settles it.
    General detectors need more text than a list of place
    names gives, so they come second.
    """
    words = foreign_words(data)
    if words and mostly_utf8(words):
        raise InputError(
            f"{label} mixes UTF-8 with another encoding. Mend the odd letters and save it as "
            f"CSV UTF-8, or set {setting}."
        )
    sample = b" ".join(words)
    readings = {page: sample.decode(page, "replace") for page in (*_CODE_PAGES, *_RARER_PAGES)}
    scores = {page: _plausibility(text) for page, text in readings.items()}
    page = max(_CODE_PAGES, key=lambda page: scores[page] + _HEAD_START * (page == "cp1252"))
    score = scores[page]
    if score + _HEAD_START * (page == "cp1252") < 0.75 or _mostly_foreign(sample):
        from charset_normalizer import from_bytes

        match = from_bytes(sample).best()
        page, score = match.encoding if match else page, 0.0
    text = sample.decode(page, "replace")
    rivals = [other for other in readings if readings[other] != text and scores[other] >= score]
    if rivals and score:
        rival = max(rivals, key=scores.__getitem__)
        word = next(w for w in words if w.decode(page, "replace") != w.decode(rival, "replace"))
        notes.warn(
            "Encoding",
            f"{label} is not UTF-8, and its encoding cannot be told from its letters. It was read "
            f"as {page}, giving '{word.decode(page, 'replace')}'; {rival} would give "
            f"'{word.decode(rival, 'replace')}'. Save it as UTF-8, or set {setting}={page} or "
            f"{setting}={rival}.",
        )
        return page
    example = max(words[:20], key=len, default=b"").decode(page, "replace")
    say = notes.info if score >= _SURE else notes.warn
    say(
        "Encoding",
        f"{label} is not UTF-8 and was read as {page}, giving words such as '{example}'. "
        f"If letters look wrong, save it as UTF-8 or set {setting}.",
    )
    return page


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    if 4 * start.count(0) > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _mostly_foreign(sample: bytes) -> bool:
    """True for another script, such as Cyrillic."""
    return len(sample) > 20 and sum(byte > 127 for byte in sample) > 0.7 * len(sample)


def _plausibility(text: str) -> float:
    """From 0 to 1: half for signs that suit their place in a word, half for one alphabet."""
    triples = zip(f" {text}", text, f"{text[1:]} ", strict=False)
    signs = [triple for triple in triples if not triple[1].isascii()]
    suited = [sign.lower() for before, sign, after in signs if _suits(before, sign, after)]
    explained = max(sum(c in letters + _SYMBOLS for c in suited) for letters in _ALPHABETS)
    return (len(suited) + explained) / (2 * max(len(signs), 1))


def _suits(before: str, sign: str, after: str) -> bool:
    if sign in _SYMBOLS:
        return sign in "’–\xa0" or not after.islower()
    known = any(sign.lower() in letters for letters in _ALPHABETS)
    return known and not (sign.isupper() and before.islower())
