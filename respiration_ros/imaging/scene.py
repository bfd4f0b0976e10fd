"""Remembers the scene between detection cycles, to tell whether and where it has changed."""

from collections import deque
from collections.abc import Sequence
from math import inf

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.imaging.snapshot import TEXTURED, Snapshot, border, connected

_RIM = border(3)
_MIN_BLOCKS = 20  # The scene is judged only if it has this many blocks of textured background.
# The scene is a new one if more than this share of those blocks differ. The share is far below 1,
# because many blocks of a new scene look like the old ones by chance.
_NEW_SCENE_SHARE = 0.55
_STILL_NEW_SCENE_SHARE = 0.3  # It stays a new one until the share falls to this.
# A cloth over the lens leaves this percentile of the detail below this share of what it was.
_DETAIL_PERCENTILE, _BLURRED_SHARE = 90, 0.2
# No cloth leaves this much detail. The cap is needed since a warm body may have had far more.
_MAX_BLURRED_STRENGTH = 4 * TEXTURED
_TRAIL_S = 3.5  # For this long, changed blocks mark the path that something took.
_RESTLESS_S = 5.0  # A block that changes again within this time shows a fan, a clock or a window.
_MAX_CALM_SHARE = 0.15  # In a scene at rest, fewer of the blocks change between two cycles.
_DISTURBED_SHARE, _CHANGED_SHARE = 0.04, 0.15  # These are shares of one region's blocks.
_REMEMBERED_CYCLES = 40  # This is longer than it takes to find somebody by their breathing.
_BACKGROUND_STRIDE = 3  # Only every third remembered snapshot is tried as a background.


class SceneMemory:
    """A reference snapshot of the scene, and the time at which each block last changed.

    Call `update` in every detection cycle, and `learn` when the picture can be trusted. Boxes are
    in pixels of the picture. Masks are those of `Snapshot`, with one entry for each block.
    """

    def __init__(self, picture: Picture) -> None:
        self.snapshot = self._reference = Snapshot(picture.intensity)
        self._learnt: deque[Snapshot] = deque(maxlen=_REMEMBERED_CYCLES)
        self._stamp = picture.stamp
        self._changed_at = np.full(_RIM.shape, -inf)
        self._newly_changed = self._bodies = self._reference_bodies = np.zeros_like(_RIM)
        self.is_new_scene = False  # The picture shows a different scene from the reference.
        self.is_turning = False  # It shows a different scene from the previous cycle's.
        self.is_calm = True  # Little has changed since the previous cycle.
        self.is_blurred = False  # Nearly all of the reference's detail has gone.

    def update(self, picture: Picture, bodies: Sequence[Box]) -> None:
        """Compares a picture with the previous one and the reference, and sets the `is_` flags.

        Whether the scene is the same is judged by the rim of the picture, leaving out `bodies`.
        """
        earlier, self.snapshot = self.snapshot, Snapshot(picture.intensity)
        changed, self._stamp = self.snapshot.changes_since(earlier), picture.stamp
        self._newly_changed = changed & (self._changed_at < picture.stamp - _RESTLESS_S)
        self._changed_at[changed] = picture.stamp
        self.is_calm = bool(changed.mean() < _MAX_CALM_SHARE)
        earlier_bodies, self._bodies = self._bodies, earlier.mask(*bodies)
        background = _RIM & ~self._bodies & ~earlier_bodies
        self.is_turning = _enough_changed(changed, background & earlier.textured)
        if self._reference is not earlier:
            changed = self.snapshot.changes_since(self._reference)
        background &= self._reference.textured & ~self._reference_bodies
        share = _STILL_NEW_SCENE_SHARE if self.is_new_scene else _NEW_SCENE_SHARE
        self.is_new_scene = _enough_changed(changed, background, share)
        self.is_blurred = False
        if background.sum() >= _MIN_BLOCKS:
            self._check_detail(background)

    def _check_detail(self, background: np.ndarray) -> None:
        reference_detail = np.percentile(self._reference.strength[background], _DETAIL_PERCENTILE)
        threshold = np.clip(_BLURRED_SHARE * reference_detail, TEXTURED, _MAX_BLURRED_STRENGTH)
        strength = self.snapshot.strength
        if np.percentile(strength[background], _DETAIL_PERCENTILE) < threshold:
            # A cloth leaves no detail anywhere. Another room with bare walls has some elsewhere.
            self.is_blurred = bool(np.percentile(strength.ravel(), _DETAIL_PERCENTILE) < threshold)
            self.is_new_scene |= not self.is_blurred

    def learn(self) -> None:
        """Makes the latest picture the reference."""
        self._reference, self._reference_bodies = self.snapshot, self._bodies
        self._learnt.append(self.snapshot)
        self.is_new_scene = False

    def is_disturbed(self, region: Box) -> bool:
        """Whether a part of the region that had been at rest has just changed."""
        inside = self.snapshot.mask(region)
        return bool((self._newly_changed & inside).sum() > _DISTURBED_SHARE * inside.sum())

    def has_rested(self, region: Box, seconds: float) -> bool:
        """Whether most of the region has looked the same for this long."""
        changed = self._changed_at[self.snapshot.mask(region)] > self._stamp - seconds
        return bool(changed.sum() <= _CHANGED_SHARE * len(changed))

    def has_changed(self, region: Box, since: Snapshot) -> bool:
        """Whether more than a small part of the region differs from an earlier snapshot."""
        changed = self.snapshot.changes_since(since)[self.snapshot.mask(region)]
        return bool(changed.sum() > _CHANGED_SHARE * len(changed))

    def is_approached(self, region: Box, since: Snapshot, own: Box) -> bool:
        """Whether something has come into `region` from outside the picture `since` a snapshot.

        Nobody comes in without crossing the picture's edge, so changed blocks must connect the
        region to it. They are those that differ from the snapshot or have changed recently. The
        part of the edge within `own`, the person's own extent, does not count.
        """
        return self._connects_to_edge(self.snapshot.changes_since(since) | self._trail, region, own)

    def is_reached(self, region: Box, own: Box) -> bool:
        """Whether recent changes alone connect `region` to the picture's edge outside `own`."""
        return self._connects_to_edge(self._trail, region, own)

    def backgrounds_before(self, body: Box) -> list[Snapshot]:
        """Returns the remembered snapshots from before this body came, if it came recently.

        They are those in which most of its box looks different, so some may show another person.
        """
        inside = self.snapshot.mask(body)
        return [
            earlier
            for earlier in list(self._learnt)[::_BACKGROUND_STRIDE]
            if 2 * self.snapshot.changes_since(earlier)[inside].sum() > inside.sum()
        ]

    def is_vacated(self, body: Box, backgrounds: Sequence[Snapshot], others: Sequence[Box]) -> bool:
        """Whether a body has left: its trail leads to the edge, and one of `backgrounds` is back.

        Neither a cover over the body nor the body in another place would restore a background. The
        boxes of `others` are not compared, since people who were there before may have moved.
        """
        inside = self.snapshot.mask(body)
        if not connected(self._trail, border())[inside].any():
            return False
        compared = inside | ~self.snapshot.mask(*others)
        changes = (self.snapshot.changes_since(background) & compared for background in backgrounds)
        return any(changed.sum() < _CHANGED_SHARE * inside.sum() for changed in changes)

    def entry_path(self, so_far: np.ndarray, own: Box) -> np.ndarray:
        """Returns the mask of the path of something that comes from outside `own`, while it moves.

        `so_far` is the previous cycle's result. A path starts at the picture's edge or at a new
        change apart from `own`, because something small can cross the edge between two cycles.
        """
        inside, trail = self.snapshot.mask(own), self._trail
        apart = self._newly_changed & ~connected(trail, inside)
        return connected(trail, so_far | apart | border() & ~inside)

    def _connects_to_edge(self, changed: np.ndarray, region: Box, own: Box) -> bool:
        mask = self.snapshot.mask
        return bool(connected(changed, border() & ~mask(own))[mask(region)].any())

    @property
    def _trail(self) -> np.ndarray:
        """The mask of the blocks that have changed recently."""
        return np.asarray(self._changed_at > self._stamp - _TRAIL_S)


def _enough_changed(
    changed: np.ndarray, among: np.ndarray, share: float = _NEW_SCENE_SHARE
) -> bool:
    return bool(among.sum() >= _MIN_BLOCKS and changed[among].mean() > share)
