"""Keeps the secrets in stream URLs out of anything we print."""

import re
from collections.abc import Mapping

# Launch writes parameters to a file and leaves it behind, so a secret goes by the environment.
SOURCE_VARIABLE = "RESPIRATION_SOURCE"

# A password may hold any character, so everything up to the last @ goes.
_LOGIN = re.compile(r"^(\w+:/+)?.*:.*@|^(\w+://).*@", re.DOTALL)
_QUERY = re.compile(r"(\w+://[^?]*\?).*", re.DOTALL)
_IN_PATH = re.compile(r"(?i)((?:password|passwd|pass|pwd|token|key)=)[^&/;]*")


def redacted(source: str) -> str:
    """Also of a mistyped URL."""
    if re.search(r"://.*[?=].*@", source):
        # There is no telling where the secret ends.
        return source.split("://")[0] + "://***"
    source = _LOGIN.sub(r"\1\2***@", source)
    return _IN_PATH.sub(r"\1***", _QUERY.sub(r"\1***", source)) if "://" in source else source


def revealed(source: str, environment: Mapping[str, str]) -> str:
    """The URL in the environment, if `source` is its redacted form."""
    whole = environment.get(SOURCE_VARIABLE, "")
    return whole if whole and redacted(whole) == source else source
