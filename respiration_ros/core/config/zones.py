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
MAX_RATE_LIMIT_BPM = 200


@dataclass(frozen=True)
class Zone:
    """A named region of the image, with its own occupancy and, if wanted, its own rate limits."""

    name: str
    region: Region  # x, y, width and height, in shares of the image
    watch: bool = False  # whether it is measured even when no person is detected in it
    # A limit of 0 falls back on the parameter of the same name.
    rate_low_bpm: float = 0.0
    rate_high_bpm: float = 0.0

    def box(self, shape: tuple[int, ...]) -> Box:
        """Returns the region in pixels, for an image whose `shape` starts with rows and columns."""
        x, y, width, height = self.region
        rows, columns = shape[:2]
        corners = (x * columns, y * rows, (x + width) * columns, (y + height) * rows)
        return Box.from_corners(*corners).clipped(shape)


def parse_region(name: str, value: Any) -> Region:
    """Reads X,Y,W,H from text or a sequence. `name` is what an error calls the value."""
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
    """Returns the zones in force. A `roi` replaces them all with one unnamed, watched zone."""
    return (Zone("", parse_region("roi", roi), watch=True),) if roi else zones


def parse_zones(value: Any) -> tuple[Zone, ...]:
    """Returns checked zones, from Zone objects or the YAML form {name: {region: ..., ...}}."""
    if isinstance(value, Sequence) and all(isinstance(zone, Zone) for zone in value):
        value = {zone.name: {key: getattr(zone, key) for key in ZONE_KEYS} for zone in value}
    if not isinstance(value, Mapping):
        raise RespirationError("zones must map names to regions: zones: {bed: {region: 0,0,1,1}}.")
    if len(value) > MAX_ZONES:
        raise RespirationError(f"There are {len(value)} zones; keep to {MAX_ZONES} or fewer.")
    return tuple(_parse_zone(str(name), entry) for name, entry in value.items())


def check_rate_limits(low: float, high: float, of_zone: str = "") -> None:
    """Raises RespirationError unless both limits are in range and in order. 0 means no limit."""
    if not (0 <= low < (high or MAX_RATE_LIMIT_BPM) <= MAX_RATE_LIMIT_BPM):
        raise RespirationError(
            f"rate_low_bpm{of_zone} is {low:g} and rate_high_bpm {high:g}. The first must be the "
            f"lower, and each from 0, for none, to {MAX_RATE_LIMIT_BPM}."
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
