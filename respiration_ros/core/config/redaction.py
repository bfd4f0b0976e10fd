"""Keeps the secrets in stream URLs out of anything we print."""

import re
from collections.abc import Mapping

# ROS launch writes the parameters to a file and leaves it behind, so a URL that holds a secret is
# passed in this environment variable.
SOURCE_VARIABLE = "RESPIRATION_SOURCE"

# A password may hold any character, so everything up to the last @ is hidden.
_LOGIN = re.compile(r"^(\w+:/+)?.*:.*@|^(\w+://).*@", re.DOTALL)
_QUERY = re.compile(r"(\w+://[^?]*\?).*", re.DOTALL)
_IN_PATH = re.compile(r"(?i)((?:password|passwd|pass|pwd|token|key)=)[^&/;]*")


def redacted(source: str) -> str:
    """Returns `source` with any login, query or password as `***`, even if the URL is mistyped."""
    if re.search(r"://.*[?=].*@", source):
        # The @ may end a login or lie inside a query, so everything after the scheme is hidden.
        return source.split("://")[0] + "://***"
    source = _LOGIN.sub(r"\1\2***@", source)
    return _IN_PATH.sub(r"\1***", _QUERY.sub(r"\1***", source)) if "://" in source else source


def revealed(source: str, environment: Mapping[str, str]) -> str:
    """Returns the full URL from the environment if `source` is its redacted form, else `source`."""
    whole = environment.get(SOURCE_VARIABLE, "")
    return whole if whole and redacted(whole) == source else source
