"""The one definition of a parameter, from which ROS, the command line and the docs follow."""

from dataclasses import dataclass
from typing import Any

from respiration_ros.core.config.values import to_bool, to_float, to_int
from respiration_ros.core.errors import RespirationError, unknown_name


@dataclass(frozen=True)
class Parameter:
    default: bool | int | float | str
    description: str
    nodes: tuple[str, ...]
    limits: tuple[float, float] | None = None
    choices: tuple[Any, ...] = ()

    def checked(self, name: str, value: object) -> Any:
        """Returns the value in the parameter's type, or says what is wrong with it."""
        result = self._converted(name, value)
        if self.choices and result not in self.choices:
            raise unknown_name(name, value, map(str, self.choices))
        if self.limits and not self.limits[0] <= result <= self.limits[1]:
            low, high = self.limits
            raise RespirationError(f"{name} is {value}; it must be from {low:g} to {high:g}.")
        return result

    def _converted(self, name: str, value: object) -> Any:
        if isinstance(self.default, bool):
            return to_bool(name, value)
        if isinstance(self.default, int):
            return to_int(name, value)
        if isinstance(self.default, float):
            return to_float(name, value)
        if isinstance(value, list | tuple):
            return ",".join(map(str, value))
        text = "" if value is None else str(value)
        return text.strip().lower() if self.choices else text
