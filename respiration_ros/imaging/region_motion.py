"""Carries a person's regions from one picture to a later one."""

from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.imaging.template import Template

SAME_THING = 0.6  # the correlation from which a template has been found again


class HasRegions(Protocol):
    @property
    def body(self) -> Box: ...
    @property
    def face(self) -> Box: ...
    @property
    def nose(self) -> Box: ...
    @property
    def chest(self) -> Box: ...


Regions = TypeVar("Regions", bound=HasRegions)


@dataclass(frozen=True, eq=False)
class Motion:
    """Shifts are in pixels, and matches are correlations."""

    head_shift: np.ndarray
    head_match: float
    trunk_shift: np.ndarray
    trunk_match: float

    def applied(self, regions: Regions) -> Regions:
        """`regions` is a dataclass. They may come to reach beyond the picture."""
        if not (self.head_shift.any() or self.trunk_shift.any()):
            return regions
        face, nose = regions.face.shifted(self.head_shift), regions.nose.shifted(self.head_shift)
        chest = regions.chest.shifted(self.trunk_shift)
        body = Box.holding(regions.body.shifted(self.trunk_shift), face)
        record: Any = regions
        return replace(record, body=body, face=face, nose=nose, chest=chest)


class RegionMotion:
    """The head and the trunk are each matched by themselves."""

    def __init__(self, intensity: np.ndarray, regions: HasRegions) -> None:
        self._head = Template(intensity, regions.face.scaled(1.15))
        self._trunk = Template(intensity, regions.chest or regions.body)

    def until(self, intensity: np.ndarray, expected: np.ndarray | None = None) -> Motion:
        """A part that is not found again has the `expected` shift, or none."""
        expected = np.zeros(2) if expected is None else expected
        head, head_match = self._head.find(intensity, expected)
        trunk, trunk_match = self._trunk.find(intensity, expected)
        return Motion(
            head if head_match >= SAME_THING else expected,
            head_match,
            trunk if trunk_match >= SAME_THING else expected,
            trunk_match,
        )
