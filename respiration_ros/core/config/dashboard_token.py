"""The secret that guards the live page. It is no parameter, since anybody can read those."""

import os
import re
import secrets
from functools import cache

from respiration_ros.core.errors import RespirationError

TOKEN_VARIABLE = "RESPIRATION_DASHBOARD_TOKEN"
# The launch file hands on the token that it has drawn, so that it outlasts a restart of the node.
DRAWN_VARIABLE = "RESPIRATION_DRAWN_TOKEN"


def given_token() -> str:
    """The user's own, or empty."""
    token = os.environ.get(TOKEN_VARIABLE, "")
    if token and not re.fullmatch(r"[A-Za-z0-9_-]{16,}", token):
        raise RespirationError(f"{TOKEN_VARIABLE} must be 16 or more letters, digits, - or _.")
    return token


@cache
def drawn_token() -> str:
    return os.environ.get(DRAWN_VARIABLE) or secrets.token_urlsafe(16)
