"""Tells a misspelling of one of our names from a name that belongs to other software."""

from collections.abc import Iterable
from difflib import SequenceMatcher

# Similarity is difflib's ratio. The limit lies above the 0.8 that `rate` has with `rotate`.
_MIN_SIMILARITY = 0.82
# Short names of equal length have a lower limit, because one wrong letter in four gives 0.75.
_MIN_SHORT_SIMILARITY = 0.75
_MAX_SHORT_LENGTH = 6
# A larger difference is a prefix or a suffix, as in `use_namespace`, and so another name.
_MAX_LENGTH_DIFFERENCE = 2


def near_miss(name: str, valid: Iterable[str]) -> str:
    """Returns the valid name that `name` is, or was probably meant to be; else an empty string."""
    typed = name.strip().lower().replace("-", "_")
    similarity = {
        candidate: SequenceMatcher(None, typed, candidate).ratio()
        for candidate in valid
        if abs(len(candidate) - len(typed)) <= _MAX_LENGTH_DIFFERENCE
    }
    best = max(similarity, key=similarity.__getitem__, default="")
    is_short = len(best) == len(typed) <= _MAX_SHORT_LENGTH
    threshold = _MIN_SHORT_SIMILARITY if is_short else _MIN_SIMILARITY
    return best if best and similarity[best] >= threshold else ""
