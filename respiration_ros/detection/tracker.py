"""Matches detections to tracks, and gives people their ids."""

from collections.abc import Iterator, Sequence
from math import inf

from respiration_ros.core.records import Picture, Subject
from respiration_ros.detection.detector import SAME_PERSON_IOU, Detection
from respiration_ros.detection.places import Place, Places
from respiration_ros.detection.track import Track

_MIN_OVERLAP = 0.15
_MOST_CANDIDATES = 8
_GAP_S = 3.0  # between looks


class Tracker:
    def __init__(self, ids: Iterator[int], most: int) -> None:
        self._ids, self._most = ids, most
        self.places = Places(ids)
        self._tracks: list[Track] = []
        self._looked_at = inf

    @property
    def candidates(self) -> list[Track]:
        """What has been detected lately, but is not known to be a person."""
        return [track for track in self._tracks if not track.id]

    def resume(self, person: Subject, picture: Picture) -> None:
        """Goes on with somebody whom an earlier tracker had found."""
        if len(self._tracks) + len(self.places.known) >= self._most:
            return
        if person.is_place:
            self.places.known.append(Place(person.id, person.body, picture.stamp))
        else:
            self._tracks.append(Track.resumed(person, picture))

    def update(
        self, picture: Picture, detections: list[Detection], breathing: Sequence[Subject] = ()
    ) -> list[Track]:
        """The people who have been detected. `breathing` is what the extractor has found."""
        if picture.restarted:
            self._tracks, self.places, breathing = [], Places(self._ids), ()
        for track in self._tracks:
            track.carry(picture)
        gap_s, self._looked_at = picture.stamp - self._looked_at, picture.stamp
        if gap_s > _GAP_S:
            self._tracks = [track for track in self._tracks if track.survives_gap(gap_s)]
            for track in self._tracks:
                track.skip(gap_s)
            self.places.skip(gap_s)
        matches = self._matches(detections)
        for track in self._tracks:
            if track in matches:
                track.hit(detections[matches[track]], picture)
            else:
                track.miss(picture)
            if any(_is_about(report, track) for report in breathing):
                track.vouch(picture)
        people = [track for track in self._tracks if track.id and not track.is_gone(picture.stamp)]
        waiting = [track for track in self.candidates if not track.is_gone(picture.stamp)]
        waiting += [
            Track(one, picture) for at, one in enumerate(detections) if at not in matches.values()
        ]
        waiting.sort(key=lambda track: (not track.regions.checked, -track.regions.confidence))
        candidates = []
        for track in waiting:
            if any(track.regions.overlap(person.regions) > SAME_PERSON_IOU for person in people):
                continue
            if track.confirmed and len(people) < self._most:
                track.id = self.places.hand_over(_as_subject(track)) or next(self._ids)
                people.append(track)
            else:
                candidates.append(track)
        self._tracks = people + candidates[: max(_MOST_CANDIDATES, self._most)]
        known = [_as_subject(track) for track in people]
        self.places.update(picture.stamp, breathing, known, self._most - len(people))
        return people

    def _matches(self, detections: list[Detection]) -> dict[Track, int]:
        """Greedily; people choose before candidates do, and take checked detections first."""
        pairs = [
            ((bool(track.id), detection.checked, overlap), track, at)
            for track in self._tracks
            for at, detection in enumerate(detections)
            if (overlap := track.overlap(detection)) > _MIN_OVERLAP
        ]
        matches: dict[Track, int] = {}
        for _, track, at in sorted(pairs, key=lambda pair: pair[0], reverse=True):
            if track not in matches and at not in matches.values():
                matches[track] = at
        return matches


def _is_about(report: Subject, track: Track) -> bool:
    return report.id == track.id and (bool(track.id) or report.face.iou(track.regions.face) > 0.3)


def _as_subject(track: Track) -> Subject:
    regions = track.regions
    return Subject(track.id, body=regions.body, face=regions.face, chest=regions.chest)
