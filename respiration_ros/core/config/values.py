"""Converts single values as people type them.

Each function raises RespirationError for a bad value, and calls it `name` in the message.
"""

from math import isfinite

from respiration_ros.core.errors import RespirationError


def to_bool(name: str, value: object) -> bool:
    word = str(value).strip().lower()
    if word in ("true", "yes", "on", "1"):
        return True
    if word in ("false", "no", "off", "0"):
        return False
    raise RespirationError(f"{name} is {value!r}; use true or false.")


def to_float(name: str, value: object) -> float:
    try:
        number = float(str(value))
        if isfinite(number):
            return number
    except ValueError:
        pass
    raise RespirationError(f"{name} is {value!r}; give a number, such as 15 or 0.5.")


def to_int(name: str, value: object) -> int:
    number = to_float(name, value)
    if not number.is_integer():
        raise RespirationError(f"{name} is {value!r}; give a whole number.")
    return int(number)
