"""Carries a person's regions from one picture to a later one."""

from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.imaging.template import Template

MIN_MATCH = 0.6  # A template has been found again if its correlation is at least this.


class HasRegions(Protocol):
    """A record with a person's four boxes, such as a `Subject`."""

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
    """How a person's head and trunk have moved between two pictures.

    A shift is (x, y) in pixels. A match is the template's normalised correlation, at most 1.
    """

    head_shift: np.ndarray
    head_match: float
    trunk_shift: np.ndarray
    trunk_match: float

    def applied(self, regions: Regions) -> Regions:
        """Returns a shifted copy of the dataclass `regions`, whose boxes may leave the picture."""
        if not (self.head_shift.any() or self.trunk_shift.any()):
            return regions
        face, nose = regions.face.shifted(self.head_shift), regions.nose.shifted(self.head_shift)
        chest = regions.chest.shifted(self.trunk_shift)
        body = Box.union(regions.body.shifted(self.trunk_shift), face)
        record: Any = regions
        return replace(record, body=body, face=face, nose=nose, chest=chest)


class RegionMotion:
    """Templates of a person's head and trunk from one picture, which are matched separately."""

    def __init__(self, intensity: np.ndarray, regions: HasRegions) -> None:
        self._head = Template(intensity, regions.face.scaled(1.15))
        self._trunk = Template(intensity, regions.chest or regions.body)

    def motion_to(self, intensity: np.ndarray, expected: np.ndarray | None = None) -> Motion:
        """Returns the motion from the templates' picture to this one, of height x width.

        The search is centred on the `expected` shift, (x, y) in pixels and zero by default. A part
        that is not found again is given that shift.
        """
        expected = np.zeros(2) if expected is None else expected
        head, head_match = self._head.find(intensity, expected)
        trunk, trunk_match = self._trunk.find(intensity, expected)
        return Motion(
            head if head_match >= MIN_MATCH else expected,
            head_match,
            trunk if trunk_match >= MIN_MATCH else expected,
            trunk_match,
        )
