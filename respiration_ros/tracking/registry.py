"""Keeps the people whom a tracker has dropped without seeing them go, as when it starts again."""

from dataclasses import dataclass, replace

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import Track, Tracks, TrackState
from respiration_ros.tracking.overlap import MIN_OVERLAP, overlap, share_of_smaller, zone_of

_MOST_DROPPED = 64


@dataclass(eq=False)
class RegistryEntry:
    """One body, through all the tracks that have stood for it."""

    track: Track
    has_breathed: bool = False  # by the estimator's word
    is_dropped: bool = False
    is_id_reused: bool = False  # by a tracker that has started counting again

    @property
    def id(self) -> int:
        """0 where the track's own would name somebody else."""
        return 0 if self.is_dropped and self.is_id_reused else self.track.id

    @property
    def is_somebody(self) -> bool:
        """An empty seat gives a chance breath now and then, so a watched zone needs more."""
        track = self.track
        if track.kind is TrackKind.WATCHED and track.state is not TrackState.GONE:
            return self.has_breathed or bool(track.place)
        return track.is_somebody


class TrackRegistry:
    def __init__(self) -> None:
        self.entries: list[RegistryEntry] = []
        self.merged: list[
            tuple[RegistryEntry, RegistryEntry]
        ] = []  # by the latest update: each into the second
        self._rivals: dict[
            RegistryEntry, set[RegistryEntry]
        ] = {}  # of each dropped one: who was there beside it

    def update(self, tracks: Tracks, zones: tuple[Zone, ...]) -> None:
        """Whoever has gone is listed once more, with that life."""
        current = {track.key: track for track in tracks.tracks if track.id}
        entries = [one for one in self.entries if one.track.state is not TrackState.GONE]
        staying = {one for one in entries if one.track.key in current and not one.is_dropped}
        for entry in list(entries):
            if entry in staying:
                entry.track = current.pop(entry.track.key)
            elif not entry.is_somebody:
                entries.remove(entry)
            elif not entry.is_dropped:
                entry.is_dropped = True
                entry.track = replace(entry.track, state=TrackState.HIDDEN, moves=False)
                self._rivals[entry] = {one for one in staying if one.is_somebody}
        entries += [
            RegistryEntry(track) for track in current.values() if track.state is not TrackState.GONE
        ]
        self.entries, self.merged = entries, []
        self._hand_over()
        dropped = [one for one in self.entries if one.is_dropped]
        in_use = {track.id for track in tracks.tracks}
        for entry in dropped:
            entry.is_id_reused |= entry.track.id in in_use
        for entry in dropped[_MOST_DROPPED:]:
            self.forget(entry)
        self._rivals = {one: self._rivals[one] for one in dropped[:_MOST_DROPPED]}
        for entry in self._rivals if all(tracks.shape) else ():
            before = next((zone for zone in zones if zone.name == entry.track.zone), None)
            zone = zone_of(
                replace(entry.track, chest=entry.track.extent), zones, tracks.shape, before
            )
            entry.track = replace(entry.track, zone=zone.name if zone else "")

    def restore(self, entries: list[RegistryEntry]) -> None:
        """Of an earlier monitor. Whoever was in view then is not one who had been dropped."""
        self.entries = entries
        listed = {one for one in entries if not one.is_dropped}
        self._rivals = {one: set(listed) for one in entries if one.is_dropped}

    def forget(self, entry: RegistryEntry) -> None:
        entry.track, entry.is_dropped = replace(entry.track, state=TrackState.GONE), False

    def _hand_over(self) -> None:
        """Somebody who turns up where another was dropped is taken to be them."""
        pairs = [
            (_likeness(lost.track, found.track), lost, found)
            for lost in self.entries
            for found in self.entries
            if lost.is_dropped and not found.is_dropped
            if found.is_somebody and found not in self._rivals[lost]
        ]
        for likeness, lost, found in sorted(pairs, key=lambda pair: -pair[0]):
            if likeness and lost.is_dropped and found in self.entries:
                lost.track, lost.is_dropped, lost.is_id_reused = found.track, False, False
                self.entries.remove(found)
                self.merged.append((found, lost))
                for rivals in self._rivals.values():
                    rivals.add(lost)


def _likeness(lost: Track, found: Track) -> float:
    if not (lost.extent and found.extent):  # of vital signs that come without regions
        return (lost.zone == found.zone) * (1.0 + (lost.id == found.id))
    if lost.face and found.face:
        share = overlap(lost, found)
    else:
        share = share_of_smaller(lost.extent, found.extent)
    return share if share > MIN_OVERLAP else 0.0
