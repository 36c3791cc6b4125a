"""What a study's fish are called: eel have words of their own, and no smolts, fry or kelts."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

COUNT_WORDS = {
    "fry": "fry",
    "females": "spawning females",
    "smolts": "smolts",
    "silver_eel": "silver eel",
}
"""The name of each count, by its key in the results."""

_EEL_WORDS = {
    "smolts and kelts": "silver eel",
    "smolts": "silver eel",
    "spawners": "elvers",
    "a spawner's": "an elver's",
}
_SALMONID_WORDS = re.compile(rf"\b({'|'.join(_EEL_WORDS)})\b", re.IGNORECASE)


@dataclass(frozen=True)
class Words:
    """For one species, or for all those of a study."""

    has_salmonids: bool = True
    has_eel: bool = False

    @classmethod
    def of(cls, are_eel: Iterable[bool]) -> "Words":
        """With no species at all, the words are a salmon's."""
        kinds = set(are_eel)
        return cls(kinds != {True}, True in kinds)

    @property
    def counts(self) -> tuple[str, ...]:
        """The keys of the counts that mean something."""
        return ("fry", "females", "smolts") * self.has_salmonids + ("silver_eel",) * self.has_eel

    @property
    def sea_counts(self) -> tuple[str, ...]:
        """Those of the fish that reach the sea."""
        return ("smolts",) * self.has_salmonids + ("silver_eel",) * self.has_eel

    @property
    def to_sea(self) -> str:
        """The fish that meet `pass_smolt`, and that the objective "smolts" counts."""
        return self.retell("smolts")

    @property
    def ascending(self) -> str:
        """The fish that meet `pass_up`."""
        return self.retell("spawners")

    def retell(self, text: str) -> str:
        """Fixed words on passage that were written for salmon, as they hold for these fish.

        >>> Words(has_salmonids=False, has_eel=True).retell("Smolts and kelts that pass")
        'Silver eel that pass'
        >>> Words(has_salmonids=True, has_eel=True).retell("Spawners up, smolts down")
        'Spawners and elvers up, smolts and silver eel down'
        """
        return _SALMONID_WORDS.sub(self._retold, text) if self.has_eel else text

    def _retold(self, found: re.Match[str]) -> str:
        theirs, eels = found[0], _EEL_WORDS[found[0].lower()]
        if self.has_salmonids:
            joint = "or" if eels.endswith("'s") else "and"
            return f"{theirs.replace(' and', ',')} {joint} {eels}"
        return eels.capitalize() if theirs[0].isupper() else eels
