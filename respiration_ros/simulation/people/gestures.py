"""How a person moves, besides breathing. Lengths are in head heights, and angles in radians."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.simulation.motions import episodes, poses, wobble
from respiration_ros.simulation.scene import Person

_HEAD_MM = 230.0  # the height of a real head


@dataclass(frozen=True, eq=False)
class TrunkPose:
    """How far the trunk is from its position at rest."""

    shift: np.ndarray  # x and y
    lean: float  # about the hips
    rumple: float  # how far the clothes have slid; 1 is about 0.03 head heights


@dataclass(frozen=True, eq=False)
class HeadPose:
    """How far the head is from its position at rest on the trunk."""

    shift: np.ndarray  # x and y
    yaw: float  # 1 is about 45 degrees
    pitch: float  # 1 is about 15 degrees
    jaw: float  # 1 is wide open


class Gestures:
    """One person's random movements, which are drawn once and can be read at any time."""

    def __init__(self, person: Person, duration_s: float, random: np.random.Generator) -> None:
        self._person = person
        self._bounce = [wobble(random, 1, 4) for _ in "xy"]
        self._neck_lag_s, self._neck_gain = random.uniform((0, 0.9), (0.08, 1.5))
        self._lean, self._slump = wobble(random, 0.03, 0.3), wobble(random, 0.03, 0.3)
        every_s = person.shifts_every_s or duration_s
        self._posture = poses(random, duration_s, 4, (0.8 * every_s, 1.2 * every_s), (0.8, 2))
        self._gaze = poses(random, duration_s, 2, (1.5, 6), (0.3, 0.9))
        self._nod, self._nod_envelope = wobble(random, 0.3, 2, tones=3), wobble(random, 0.03, 0.15)
        self._syllables, self._phrases = wobble(random, 2, 5), wobble(random, 0.1, 0.4, tones=3)
        self._reaches = episodes(random, duration_s, every_s=10, lasting_s=6)
        self._wrist = poses(random, duration_s, 3, (1, 3.5), (0.4, 1))

    def trunk(self, time: float) -> TrunkPose:
        person, time = self._person, min(time, self._person.limp_from)
        lean = np.radians(person.lean_deg)
        shift = np.add(self._bounced(time), (0, 0.3 * lean * self._slump(time)))
        pose = TrunkPose(shift, lean * self._lean(time), 0.0)
        if not person.shifts_every_s:
            return pose
        x, y, tilt, rumple = self._posture(time)
        return TrunkPose(np.add(shift, (0.12 * x, 0.07 * y)), pose.lean + 0.05 * tilt, rumple)

    def head(self, time: float) -> HeadPose:
        """Returns the head's pose relative to the trunk."""
        person, time = self._person, min(time, self._person.limp_from)
        yaw, pitch = person.glances * self._gaze(time) * (1, 0.7)
        if person.nods:
            pitch += person.nods * self._nod(time) * np.clip(0.5 + self._nod_envelope(time), 0, 1)
        jaw = 0.0
        if person.talks:
            speaking = np.clip(1 + 2 * self._phrases(time), 0, 1)
            jaw = speaking * np.clip(0.4 + 0.5 * self._syllables(time), 0, 1)
            pitch += 0.15 * speaking * self._nod(time)
        lagging = self._neck_gain * self._bounced(time - self._neck_lag_s) - self._bounced(time)
        return HeadPose(np.add(lagging, (0.14 * yaw, 0.05 * pitch)), yaw, pitch, jaw)

    def arm(self, time: float) -> tuple[np.ndarray, float] | None:
        """Returns the wrist's position and the forearm's angle, or None while the arm is away."""
        progress, side = self._reaches(time)
        if not (self._person.arms and 0 < progress < 1):
            return None
        x, y, angle = self._wrist(time)
        away = 1 - min(1.0, 2.5 * np.sin(np.pi * progress))
        wrist = np.array([side * (0.6 * x + 1.2 * away), 1.7 + 0.6 * y + 3 * away])
        return wrist, -side * (0.9 + 0.4 * angle)

    def _bounced(self, time: float) -> np.ndarray:
        if not self._person.bounce_mm:
            return np.zeros(2)
        across, down = (motion(time) for motion in self._bounce)
        return self._person.bounce_mm / _HEAD_MM * np.array([0.4 * across, down])
