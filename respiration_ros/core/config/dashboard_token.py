"""The secret that guards the live page. It is not a ROS parameter, since anybody can read those."""

import os
import re
import secrets
from functools import cache

from respiration_ros.core.errors import RespirationError

TOKEN_VARIABLE = "RESPIRATION_DASHBOARD_TOKEN"
# The launch file passes its random token in this variable, so that it outlasts a node's restart.
RANDOM_TOKEN_VARIABLE = "RESPIRATION_DRAWN_TOKEN"


def given_token() -> str:
    """Returns the token that the user has set in the environment, or an empty string."""
    token = os.environ.get(TOKEN_VARIABLE, "")
    if token and not re.fullmatch(r"[A-Za-z0-9_-]{16,}", token):
        raise RespirationError(f"{TOKEN_VARIABLE} must be 16 or more letters, digits, - or _.")
    return token


@cache
def random_token() -> str:
    """Returns the launch file's random token, or else one that is made once for this process."""
    return os.environ.get(RANDOM_TOKEN_VARIABLE) or secrets.token_urlsafe(16)
