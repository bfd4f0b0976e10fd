"""Remembers the scene from look to look: whether it is still the same, and where it has changed."""

from collections import deque
from collections.abc import Sequence
from math import inf

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.imaging.snapshot import TEXTURED, Snapshot, border, connected

_RIM = border(3)
_FEWEST_BLOCKS = 20  # of textured background, to judge the scene by
_ANOTHER_SCENE = 0.55  # the share of them that differ; chance makes many of the rest look alike
_STILL_ANOTHER = 0.3
_SHARPEST, _BLURRED = 90, 0.2  # a cloth leaves this percentile of the detail under this share
_PLAINLY_SHARP = 4 * TEXTURED  # no cloth leaves this much; a warm body may have had far more
_TRAIL_S = 3.5  # for which a change shows the way that something took
_RESTLESS_S = 5.0  # a block that changes more often than this shows a fan, a clock or a window
_CALM = 0.15  # the share of all blocks that may change between two looks at a scene at rest
_DISTURBED, _STIRRED = 0.04, 0.15  # shares of a region's blocks
_REMEMBERED_LOOKS = 40  # longer than it takes to find somebody by their breath
_BACKGROUND_EVERY = 3  # of those looks


class SceneMemory:
    def __init__(self, picture: Picture) -> None:
        self.snapshot = self._reference = Snapshot(picture.intensity)
        self._learnt: deque[Snapshot] = deque(maxlen=_REMEMBERED_LOOKS)
        self._stamp = picture.stamp
        self._changed_at = np.full(_RIM.shape, -inf)
        self._newly_changed = self._bodies = self._reference_bodies = np.zeros_like(_RIM)
        self.is_another = False  # than the scene that was learnt
        self.is_turning = False  # another one than at the last look
        self.is_calm = True
        self.is_blurred = False  # the detail of the scene that was learnt has all but gone

    def update(self, picture: Picture, bodies: Sequence[Box]) -> None:
        """The scene is judged by the rim of the picture, without `bodies`."""
        earlier, self.snapshot = self.snapshot, Snapshot(picture.intensity)
        changed, self._stamp = self.snapshot.changes_since(earlier), picture.stamp
        self._newly_changed = changed & (self._changed_at < picture.stamp - _RESTLESS_S)
        self._changed_at[changed] = picture.stamp
        self.is_calm = bool(changed.mean() < _CALM)
        before, self._bodies = self._bodies, earlier.mask(*bodies)
        background = _RIM & ~self._bodies & ~before
        self.is_turning = _mostly(changed, background & earlier.textured)
        if self._reference is not earlier:
            changed = self.snapshot.changes_since(self._reference)
        background &= self._reference.textured & ~self._reference_bodies
        share = _STILL_ANOTHER if self.is_another else _ANOTHER_SCENE
        self.is_another = _mostly(changed, background, share)
        self.is_blurred = False
        if background.sum() >= _FEWEST_BLOCKS:
            self._check_detail(background)

    def _check_detail(self, background: np.ndarray) -> None:
        then = np.percentile(self._reference.strength[background], _SHARPEST, axis=-1)
        least = np.clip(_BLURRED * then, TEXTURED, _PLAINLY_SHARP)
        strength = self.snapshot.strength
        if np.percentile(strength[background], _SHARPEST, axis=-1) < least:
            # A cloth leaves no detail anywhere; a room with bare walls has its own elsewhere.
            self.is_blurred = bool(np.percentile(strength.ravel(), _SHARPEST, axis=-1) < least)
            self.is_another |= not self.is_blurred

    def learn(self) -> None:
        """Takes the latest picture for the scene."""
        self._reference, self._reference_bodies = self.snapshot, self._bodies
        self._learnt.append(self.snapshot)
        self.is_another = False

    def is_disturbed(self, region: Box) -> bool:
        """Whether something has just changed there that had been at rest."""
        inside = self.snapshot.mask(region)
        return bool((self._newly_changed & inside).sum() > _DISTURBED * inside.sum())

    def has_rested(self, region: Box, seconds: float) -> bool:
        """Whether most of the region has looked the same for this long."""
        changed = self._changed_at[self.snapshot.mask(region)] > self._stamp - seconds
        return bool(changed.sum() <= _STIRRED * len(changed))

    def has_changed(self, region: Box, since: Snapshot) -> bool:
        changed = self.snapshot.changes_since(since)[self.snapshot.mask(region)]
        return bool(changed.sum() > _STIRRED * len(changed))

    def is_entered(self, region: Box, since: Snapshot, own: Box) -> bool:
        """Whether what has changed in `region` reaches to the picture's edge, or lately did.

        Nobody comes in without crossing that edge. The part of it within `own` does not count.
        """
        return self._leads_in(self.snapshot.changes_since(since) | self._trail, region, own)

    def is_reached(self, region: Box, own: Box) -> bool:
        """As `is_entered`, of the latest changes alone."""
        return self._leads_in(self._trail, region, own)

    def without(self, body: Box) -> list[Snapshot]:
        """Scenes from before this body came, if it has come lately. Some may show others there."""
        inside = self.snapshot.mask(body)
        return [
            earlier
            for earlier in list(self._learnt)[::_BACKGROUND_EVERY]
            if 2 * self.snapshot.changes_since(earlier)[inside].sum() > inside.sum()
        ]

    def is_vacated(self, body: Box, backgrounds: Sequence[Snapshot], others: Sequence[Box]) -> bool:
        """Whether a way leads from `body` to the edge, and all is again as in some background.

        A cover would not look so, and neither would the body in another place. The `others`, who
        were there before, may have moved.
        """
        inside = self.snapshot.mask(body)
        if not connected(self._trail, border())[inside].any():
            return False
        compared = inside | ~self.snapshot.mask(*others)
        changes = (self.snapshot.changes_since(one) & compared for one in backgrounds)
        return any(changed.sum() < _STIRRED * inside.sum() for changed in changes)

    def way_in(self, so_far: np.ndarray, own: Box) -> np.ndarray:
        """The blocks along the way of what has come from outside `own`, for as long as it moves.

        Something small crosses the edge between two looks, and first shows apart from `own`.
        """
        inside, trail = self.snapshot.mask(own), self._trail
        apart = self._newly_changed & ~connected(trail, inside)
        return connected(trail, so_far | apart | border() & ~inside)

    def _leads_in(self, changed: np.ndarray, region: Box, own: Box) -> bool:
        mask = self.snapshot.mask
        return bool(connected(changed, border() & ~mask(own))[mask(region)].any())

    @property
    def _trail(self) -> np.ndarray:
        return np.asarray(self._changed_at > self._stamp - _TRAIL_S)


def _mostly(changed: np.ndarray, among: np.ndarray, share: float = _ANOTHER_SCENE) -> bool:
    return bool(among.sum() >= _FEWEST_BLOCKS and changed[among].mean() > share)
