"""Tells a typing error from somebody else's name."""

from collections.abc import Iterable
from difflib import SequenceMatcher

# Ratios of likeness. One wrong letter in four gives the second; `rate` against `rotate` gives 0.8.
_ALIKE, _ALIKE_AT_EQUAL_LENGTH = 0.82, 0.75
_LENGTHS_APART = 2  # more is a prefix or a suffix, as in `use_namespace`


def near_miss(name: str, valid: Iterable[str]) -> str:
    """The valid name that was probably meant; empty if there is none."""
    typed = name.strip().lower().replace("-", "_")
    likeness = {
        one: SequenceMatcher(None, typed, one).ratio()
        for one in valid
        if abs(len(one) - len(typed)) <= _LENGTHS_APART
    }
    best = max(likeness, key=likeness.__getitem__, default="")
    least = _ALIKE_AT_EQUAL_LENGTH if len(best) == len(typed) <= 6 else _ALIKE
    return best if best and likeness[best] >= least else ""
