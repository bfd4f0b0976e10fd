"""The definition of a parameter, from which its ROS declaration, option and manual entry follow."""

from dataclasses import dataclass
from typing import Any

from respiration_ros.core.config.values import to_bool, to_float, to_int
from respiration_ros.core.errors import RespirationError, unknown_name


@dataclass(frozen=True)
class Parameter:
    """One parameter's default, description and valid values. Its type is that of the default."""

    default: bool | int | float | str
    description: str
    nodes: tuple[str, ...]  # the nodes that read it
    limits: tuple[float, float] | None = None  # the minimum and the maximum, both allowed
    choices: tuple[Any, ...] = ()

    def checked(self, name: str, value: object) -> Any:
        """Returns the value in the parameter's type. Raises RespirationError if it is not valid."""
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
