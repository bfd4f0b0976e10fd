"""Matches detections to tracks, and gives people their ids."""

from collections.abc import Iterator

from respiration_ros.core.records import Picture
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.track import Track

_MIN_LIKENESS = 0.15
_MOST_CANDIDATES = 8


class Tracker:
    def __init__(self, ids: Iterator[int], most: int) -> None:
        self._ids, self._most = ids, most
        self._tracks: list[Track] = []

    @property
    def candidates(self) -> list[Track]:
        """What has been detected lately, but is not known to be a person."""
        return [track for track in self._tracks if not track.id]

    def update(self, picture: Picture, detections: list[Detection]) -> list[Track]:
        """The people."""
        if picture.restarted:
            self._tracks = []
        for track in self._tracks:
            track.carry(picture)
        matches = self._matches(detections)
        for track in self._tracks:
            if track in matches:
                track.hit(detections[matches[track]], picture)
            else:
                track.miss(picture)
        people = [track for track in self._tracks if track.id and not track.is_gone(picture.stamp)]
        waiting = [track for track in self.candidates if not track.is_gone(picture.stamp)]
        waiting += [
            Track(one, picture) for at, one in enumerate(detections) if at not in matches.values()
        ]
        waiting.sort(key=lambda track: (not track.regions.checked, -track.regions.confidence))
        candidates = []
        for track in waiting:
            if any(track.regions.likeness(person.regions) > 0.3 for person in people):
                continue
            if track.confirmed and len(people) < self._most:
                track.id = next(self._ids)
                people.append(track)
            else:
                candidates.append(track)
        self._tracks = people + candidates[: max(_MOST_CANDIDATES, self._most)]
        return people

    def _matches(self, detections: list[Detection]) -> dict[Track, int]:
        """Greedily; people choose before candidates do, and take checked detections first."""
        pairs = [
            ((bool(track.id), detection.checked, likeness), track, at)
            for track in self._tracks
            for at, detection in enumerate(detections)
            if (likeness := track.likeness(detection)) > _MIN_LIKENESS
        ]
        matches: dict[Track, int] = {}
        for _, track, at in sorted(pairs, key=lambda pair: pair[0], reverse=True):
            if track not in matches and at not in matches.values():
                matches[track] = at
        return matches
