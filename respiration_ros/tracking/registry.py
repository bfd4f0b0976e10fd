"""Remembers people whom the tracker dropped without seeing them go, as when it restarts."""

from dataclasses import dataclass, replace

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import Track, Tracks, TrackState
from respiration_ros.tracking.overlap import MIN_OVERLAP, overlap, share_of_smaller, zone_of

_MAX_DROPPED = 64


@dataclass(eq=False)
class RegistryEntry:
    """One body, through all the tracks that have stood for it."""

    track: Track
    has_breathed: bool = False  # The estimator has reported breathing or an apnea.
    is_dropped: bool = False  # The tracker stopped listing it without saying that it had gone.
    is_id_reused: bool = False  # A restarted tracker has given its id to somebody else.

    @property
    def id(self) -> int:
        """The track's id, or 0 if that would name somebody else."""
        return 0 if self.is_dropped and self.is_id_reused else self.track.id

    @property
    def is_somebody(self) -> bool:
        """Whether this is known to be a person.

        An empty seat gives a chance breath from time to time, so a watched zone also needs the
        estimator or the search to have found breathing.
        """
        track = self.track
        if track.kind is TrackKind.WATCHED and track.state is not TrackState.GONE:
            return self.has_breathed or bool(track.place)
        return track.is_somebody


class TrackRegistry:
    """The monitor's list of bodies, which outlasts the tracker's tracks.

    `entries` has one entry for each body. `merged` has the pairs (newer, older) that the latest
    update found to be the same body; the older entry lives on with the newer entry's track.
    """

    def __init__(self) -> None:
        self.entries: list[RegistryEntry] = []
        self.merged: list[tuple[RegistryEntry, RegistryEntry]] = []
        # For each dropped entry, the people who were there beside it and so cannot be it.
        self._bystanders: dict[RegistryEntry, set[RegistryEntry]] = {}

    def update(self, tracks: Tracks, zones: tuple[Zone, ...]) -> None:
        """Takes the tracks of one cycle. Whoever has gone is listed once more, as GONE."""
        current = {track.key: track for track in tracks.tracks if track.id}
        entries = [entry for entry in self.entries if entry.track.state is not TrackState.GONE]
        staying = {
            entry for entry in entries if entry.track.key in current and not entry.is_dropped
        }
        for entry in list(entries):
            if entry in staying:
                entry.track = current.pop(entry.track.key)
            elif not entry.is_somebody:
                entries.remove(entry)
            elif not entry.is_dropped:
                entry.is_dropped = True
                entry.track = replace(entry.track, state=TrackState.HIDDEN, moves=False)
                self._bystanders[entry] = {other for other in staying if other.is_somebody}
        entries += [
            RegistryEntry(track) for track in current.values() if track.state is not TrackState.GONE
        ]
        self.entries, self.merged = entries, []
        self._reidentify()
        dropped = [entry for entry in self.entries if entry.is_dropped]
        in_use = {track.id for track in tracks.tracks}
        for entry in dropped:
            entry.is_id_reused |= entry.track.id in in_use
        for entry in dropped[_MAX_DROPPED:]:
            self.forget(entry)
        self._bystanders = {entry: self._bystanders[entry] for entry in dropped[:_MAX_DROPPED]}
        if all(tracks.shape):
            self._assign_zones_to_dropped(zones, tracks.shape)

    def _assign_zones_to_dropped(self, zones: tuple[Zone, ...], shape: tuple[int, ...]) -> None:
        """Does for dropped entries what the tracker does for its tracks when the zones change."""
        for entry in self._bystanders:
            before = next((zone for zone in zones if zone.name == entry.track.zone), None)
            zone = zone_of(replace(entry.track, chest=entry.track.extent), zones, shape, before)
            entry.track = replace(entry.track, zone=zone.name if zone else "")

    def restore(self, entries: list[RegistryEntry]) -> None:
        """Takes over the entries of an earlier monitor.

        Whoever was still tracked then cannot turn out to be one of those who had been dropped.
        """
        self.entries = entries
        listed = {entry for entry in entries if not entry.is_dropped}
        self._bystanders = {entry: set(listed) for entry in entries if entry.is_dropped}

    def forget(self, entry: RegistryEntry) -> None:
        """Marks the entry as gone, so that the next update removes it."""
        entry.track, entry.is_dropped = replace(entry.track, state=TrackState.GONE), False

    def _reidentify(self) -> None:
        """Merges each person who turns up where another was dropped into that dropped entry."""
        pairs = [
            (_similarity(lost.track, found.track), lost, found)
            for lost in self.entries
            for found in self.entries
            if lost.is_dropped and not found.is_dropped
            if found.is_somebody and found not in self._bystanders[lost]
        ]
        for similarity, lost, found in sorted(pairs, key=lambda pair: -pair[0]):
            if similarity and lost.is_dropped and found in self.entries:
                lost.track, lost.is_dropped, lost.is_id_reused = found.track, False, False
                self.entries.remove(found)
                self.merged.append((found, lost))
                for bystanders in self._bystanders.values():
                    bystanders.add(lost)


def _similarity(lost: Track, found: Track) -> float:
    if not (lost.extent and found.extent):  # Tracks made from vital signs have no boxes.
        if lost.zone != found.zone:
            return 0.0
        return 2.0 if lost.id == found.id else 1.0
    if lost.face and found.face:
        share = overlap(lost, found)
    else:
        share = share_of_smaller(lost.extent, found.extent)
    return share if share > MIN_OVERLAP else 0.0
