"""Named parts of the image, such as seats or a bed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from respiration_ros.core.config.limits import MAX_ZONES
from respiration_ros.core.config.values import to_bool, to_float
from respiration_ros.core.errors import RespirationError, unknown_name
from respiration_ros.core.records.box import Box

Region = tuple[float, float, float, float]
ZONE_KEYS = ("region", "watch", "rate_low_bpm", "rate_high_bpm")
FASTEST_LIMIT_BPM = 200


@dataclass(frozen=True)
class Zone:
    name: str
    region: Region  # x, y, width and height, in shares of the image
    watch: bool = False  # measure it even when no person is detected in it
    rate_low_bpm: float = 0.0  # 0 takes the parameter of the same name
    rate_high_bpm: float = 0.0

    def box(self, shape: tuple[int, ...]) -> Box:
        x, y, width, height = self.region
        rows, columns = shape[:2]
        corners = (x * columns, y * rows, (x + width) * columns, (y + height) * rows)
        return Box.from_corners(*corners).clipped(shape)


def parse_region(name: str, value: Any) -> Region:
    try:
        parts = value.strip("[]() ").split(",") if isinstance(value, str) else list(value)
        x, y, width, height = (float(part) for part in parts)
        if min(x, y) >= 0 and min(width, height) > 0 and x + width < 1.001 and y + height < 1.001:
            return x, y, width, height
    except (TypeError, ValueError):
        pass
    raise RespirationError(
        f"{name} is {value!r}; give X,Y,W,H as shares of the image that stay inside it, "
        "such as 0.25,0.4,0.5,0.6 (0,0,1,1 is all of it)."
    )


def zones_of(roi: str, zones: tuple[Zone, ...]) -> tuple[Zone, ...]:
    """A `roi` is a watched zone without a name, in place of all others."""
    return (Zone("", parse_region("roi", roi), watch=True),) if roi else zones


def parse_zones(value: Any) -> tuple[Zone, ...]:
    """Takes Zone objects, or the YAML form {name: {region: ..., watch: ...}}."""
    if isinstance(value, Sequence) and all(isinstance(zone, Zone) for zone in value):
        value = {zone.name: {key: getattr(zone, key) for key in ZONE_KEYS} for zone in value}
    if not isinstance(value, Mapping):
        raise RespirationError("zones must map names to regions: zones: {bed: {region: 0,0,1,1}}.")
    if len(value) > MAX_ZONES:
        raise RespirationError(f"There are {len(value)} zones; keep to {MAX_ZONES} or fewer.")
    return tuple(_parse_zone(str(name), entry) for name, entry in value.items())


def check_rate_limits(low: float, high: float, whose: str = "") -> None:
    if not (0 <= low < (high or FASTEST_LIMIT_BPM) <= FASTEST_LIMIT_BPM):
        raise RespirationError(
            f"rate_low_bpm{whose} is {low:g} and rate_high_bpm {high:g}. The first must be the "
            f"lower, and each from 0, for none, to {FASTEST_LIMIT_BPM}."
        )


def _parse_zone(name: str, entry: Any) -> Zone:
    if not isinstance(entry, Mapping):
        entry = {"region": entry}
    entry = {str(key).strip().lower(): value for key, value in entry.items()}
    for key in entry.keys() - set(ZONE_KEYS):
        raise unknown_name(f"key in zone {name!r}:", key, ZONE_KEYS)
    low, high = (to_float(f"{key} of zone {name!r}", entry.get(key, 0)) for key in ZONE_KEYS[2:])
    check_rate_limits(low, high, f" of zone {name!r}")
    return Zone(
        name,
        parse_region(f"The region of zone {name!r}", entry.get("region")),
        to_bool(f"watch of zone {name!r}", entry.get("watch", False)),
        low,
        high,
    )
