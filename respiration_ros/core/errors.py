"""The error that users are meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class RespirationError(Exception):
    """Bad input. The message names the cause and the cure, and is shown without a traceback."""


def unknown_name(kind: str, name: object, valid: Iterable[str]) -> RespirationError:
    """Returns an error that lists the `valid` names and suggests the one nearest to `name`.

    `kind` says what is being named, such as "parameter".
    """
    choices = list(valid)
    nearest = get_close_matches(str(name).lower(), choices, n=1, cutoff=0.0)
    hint = f" Did you mean '{nearest[0]}'? Valid: {', '.join(choices)}." if nearest else ""
    return RespirationError(f"Unknown {kind} {name!r}.{hint}")
