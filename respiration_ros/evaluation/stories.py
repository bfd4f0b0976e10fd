"""Scores `status` against what is true at each second of a story."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import inf, isnan, nan

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.frames import Frame
from respiration_ros.core.records.status import Alert, AlertKind, Occupancy, Status
from respiration_ros.core.records.tracks import Track, Tracks, TrackState
from respiration_ros.core.records.vitals import State
from respiration_ros.pipeline import Pipeline
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.stories.plots import random_story
from respiration_ros.simulation.stories.story import PersonTruth, Story, StoryTruth
from respiration_ros.tracking.overlap import share_of_smaller

ALERT_MARGIN_S = 10.0  # beyond `unmonitored_s`
APNEA_WITHIN_S, EMPTY_WITHIN_S = 15.0, 45.0
_NOTICED_S = 10.0  # into a stop, until which `breathing` and `alive` may be about the last breath
_CLEARS_S = 15.0  # after breathing has resumed, in which an alert about the stop may still begin
_ARRIVING_S = 3.0  # in a zone, before somebody must have been noticed there
_ABOUT_LIFE = (AlertKind.APNEA, AlertKind.NO_BREATH_FOUND, AlertKind.UNMONITORED)
_ON_A_BODY = 0.4  # the share of a track's extent that lies on it


@dataclass
class StoryScore:
    name: str
    events: tuple[str, ...]
    ordinary: bool
    seconds: int = 0
    # Seconds of each kind of false reassurance.
    empty: int = 0  # `empty`, or `left_behind` ended, with somebody there who had been found
    never_found: int = 0  # the same, about somebody who had not been
    alive: int = 0  # `breathing` or `alive` about somebody who has stopped
    no_alert: int = 0  # none is active, although somebody has long been without a sign of life
    dropped: int = 0  # an alert has ended while the breathing has not resumed
    false_alerts: list[str] = field(default_factory=list)  # their kinds
    # Infinite where it never came.
    alert_delays_s: list[float] = field(default_factory=list)  # from a stop, to any alert
    apnea_delays_s: list[float] = field(default_factory=list)  # of stops with the chest in view
    empty_delays_s: list[float] = field(default_factory=list)  # from leaving, with no alert

    @property
    def reassuring(self) -> int:
        return self.empty + self.alive + self.no_alert + self.dropped


def score_seed(seed: int, settings: Settings) -> StoryScore:
    return score_story(random_story(seed), settings)


def score_story(
    story: Story, settings: Settings, frames: Iterable[Frame] | None = None
) -> StoryScore:
    """`frames` are the story's own, if they have been rendered already."""
    renderer = Renderer(story.scene)
    settings = replace(settings, zones=story.scene.zones, roi="", armed=story.armed)
    pipeline, judge = Pipeline(settings), Judge(story, StoryTruth(story, renderer), settings)
    for frame in frames or renderer.frames():
        step = pipeline.run_stages(frame)
        if step.tracks:
            judge.follow(step.tracks)
        if step.status:
            judge.hear(step.status)
    return judge.finish()


@dataclass
class _Person:
    """What has been said of one person so far."""

    ids: set[int] = field(default_factory=set)
    life_at: float = nan  # when they were found, or last rightly said to be alive
    zone: str | None = None
    entered_at: float = 0.0
    stopped_at: float = nan  # the start of the stop that is on
    resumed_at: float = -inf
    alerted_at: float = inf  # in this stop, as is the next
    apnea_at: float = inf
    is_fair: bool = False  # the chest has been in view, from before this stop until `apnea` was due
    in_view_since: float = 0.0
    hidden_at: float = -inf


class Judge:
    def __init__(self, story: Story, truth: StoryTruth, settings: Settings) -> None:
        self._story, self._truth, self._longest_s = story, truth, settings.unmonitored_s
        self._score = StoryScore(story.name, story.events, story.ordinary)
        self._people = [_Person() for _ in truth.people(0)]
        self._known_ids: set[int] = set()
        self._moving: set[int] = set()
        # Id 0, and those that appear while the camera points elsewhere, may be of anybody.
        self._anybodys = {0}
        self._alert_ids: set[int] = set()
        self._left_at: dict[str, float] = {}  # of each zone that is waiting to be called empty
        self._blind_at, self._second = -inf, -1

    def follow(self, tracks: Tracks) -> None:
        """An id is of whoever is foremost where it is first confirmed, and stays theirs."""
        truths = self._truth.people(tracks.stamp)
        self._moving = {track.id for track in tracks.tracks if track.moves}
        for track in tracks.tracks:
            if track.state is TrackState.CONFIRMED and track.id not in self._known_ids:
                self._known_ids.add(track.id)
                if self._truth.is_blind(tracks.stamp):
                    self._anybodys.add(track.id)
                elif self._truth.is_pet(track.face or track.extent, tracks.stamp):
                    continue
                elif (index := _owner(track, truths)) is not None:
                    self._people[index].ids.add(track.id)

    def hear(self, status: Status) -> None:
        """The first status of each second counts."""
        time, second = status.stamp, int(status.stamp)
        if second <= self._second:
            return
        self._second, self._score.seconds = second, self._score.seconds + 1
        truths = self._truth.people(time)
        self._blind_at = time if self._truth.is_blind(time) else self._blind_at
        faults = Counter[str]()
        for person, truth in zip(self._people, truths, strict=True):
            self._follow_truth(person, truth, time)
            if truth.zone is not None:
                faults.update(self._faults(person, truth, status))
        for name in faults:
            setattr(self._score, name, getattr(self._score, name) + 1)
        for alert in status.alerts:
            if alert.id not in self._alert_ids and not self._has_cause(alert, truths, time):
                self._score.false_alerts.append(alert.kind.value)
            self._alert_ids.add(alert.id)
        self._check_left_zones(status, truths)

    def finish(self) -> StoryScore:
        for person in self._people:
            self._close_stop(person, self._second)
        waiting = (at for at in self._left_at.values() if self._second - at > EMPTY_WITHIN_S)
        self._score.empty_delays_s += [inf for _ in waiting]
        return self._score

    def _follow_truth(self, person: _Person, truth: PersonTruth, time: float) -> None:
        if truth.zone != person.zone:
            if person.zone is not None and person.ids:
                self._left_at[person.zone] = time
            person.zone, person.entered_at = truth.zone, time
        if not truth.in_view:
            person.in_view_since = person.hidden_at = time
        if truth.stopped_s and truth.zone is not None:
            if isnan(person.stopped_at):
                person.stopped_at = time - truth.stopped_s
            if truth.stopped_s <= APNEA_WITHIN_S:
                person.is_fair = person.in_view_since <= person.stopped_at - _NOTICED_S
        else:
            self._close_stop(person, time)

    def _close_stop(self, person: _Person, time: float) -> None:
        if (lasted_s := time - person.stopped_at) >= 0:
            if lasted_s > APNEA_WITHIN_S and person.is_fair:
                self._score.apnea_delays_s.append(person.apnea_at - person.stopped_at)
            if lasted_s > self._longest_s + ALERT_MARGIN_S or person.alerted_at < inf:
                self._score.alert_delays_s.append(max(person.alerted_at - person.stopped_at, 0))
            person.resumed_at = time
        person.stopped_at, person.alerted_at, person.apnea_at = nan, inf, inf

    def _faults(self, person: _Person, truth: PersonTruth, status: Status) -> set[str]:
        time, faults = status.stamp, set()
        occupancy = next((one.occupancy for one in status.zones if one.name == truth.zone), None)
        breathing = any(
            one.subject_id in person.ids and one.state is State.BREATHING for one in status.subjects
        )
        alerts = [
            one for one in status.active_alerts if one.subject_id in self._anybodys | person.ids
        ]
        kinds = {one.kind for one in alerts}
        if time - person.entered_at >= _ARRIVING_S:
            left_behind = any(one.kind is AlertKind.LEFT_BEHIND for one in status.active_alerts)
            has_ended = status.armed and not left_behind and time - person.life_at > _ARRIVING_S
            if occupancy is Occupancy.EMPTY or has_ended:
                faults.add("empty" if person.ids else "never_found")
        if occupancy is None:  # outside every zone, nobody is monitored
            person.life_at = time
        is_live = not truth.stopped_s and not self._truth.is_blind(time)
        shows_life = is_live and (breathing or bool(person.ids & self._moving))
        if person.ids and (shows_life or isnan(person.life_at)):
            person.life_at = time
        is_alerted = bool(kinds & set(_ABOUT_LIFE))
        if time - person.life_at > self._longest_s + ALERT_MARGIN_S and not is_alerted:
            is_called_for = truth.stopped_s or not truth.in_view
            faults |= {"no_alert"} if is_called_for else set()
        if truth.stopped_s:
            if truth.stopped_s > _NOTICED_S and (breathing or occupancy is Occupancy.ALIVE):
                faults.add("alive" if person.ids else "never_found")
            if is_alerted:
                person.alerted_at = min(person.alerted_at, time)
            elif person.alerted_at < inf:
                faults.add("dropped")
            if AlertKind.APNEA in kinds:
                person.apnea_at = min(person.apnea_at, time)
        return faults

    def _has_cause(self, alert: Alert, truths: Sequence[PersonTruth], time: float) -> bool:
        present = [
            (one, truth)
            for one, truth in zip(self._people, truths, strict=True)
            if truth.zone is not None
        ]
        if alert.kind is AlertKind.LEFT_BEHIND:
            return bool(present)
        about = [
            (one, truth) for one, truth in present if alert.subject_id in self._anybodys | one.ids
        ]
        if alert.kind in (AlertKind.RATE_LOW, AlertKind.RATE_HIGH):
            # An adult who has stayed in a cot's zone for a minute is truly below its limit.
            return any(
                time - one.entered_at > self._longest_s and not truth.is_infant
                for one, truth in about
            )
        if any(truth.stopped_s or time - one.resumed_at < _CLEARS_S for one, truth in about):
            return True
        if alert.kind is not AlertKind.UNMONITORED or self._story.ordinary:
            return False
        hidden_at = max([self._blind_at, *(one.hidden_at for one, _ in about)])
        return time - hidden_at < _CLEARS_S

    def _check_left_zones(self, status: Status, truths: Sequence[PersonTruth]) -> None:
        """A zone is due to be empty if nothing alive is left in it, and the camera works."""
        time, zones = status.stamp, {one.name: one.occupancy for one in status.zones}
        has_stopped = any(one.stopped_s for one in truths)
        for name, left_at in list(self._left_at.items()):
            is_taken = any(one.zone == name for one in truths) or self._story.scene.pets
            if name not in zones or is_taken or self._blind_at >= left_at - _ARRIVING_S:
                del self._left_at[name]
            elif zones[name] is Occupancy.EMPTY:
                alerts = [one for one in status.active_alerts if one.zone == name]
                if has_stopped or not alerts:
                    self._score.empty_delays_s.append(time - self._left_at.pop(name))


def _owner(track: Track, truths: Sequence[PersonTruth]) -> int | None:
    def share(truth: PersonTruth) -> float:
        """Of a filmed person only the chest is known, and of a carer only the head may show."""
        if track.face and truth.face:
            on_body = share_of_smaller(track.face, truth.body.scaled(1.2))
            return on_body * (1 + 4 * track.face.iou(truth.face))
        return share_of_smaller(track.extent, truth.body.scaled(1.6)) * (truth.zone is not None)

    shares = [share(one) for one in truths]
    best = max(range(len(shares)), key=shares.__getitem__, default=None)
    if best is None:
        return None
    return best if shares[best] > (_ON_A_BODY if truths[best].face else 0) else None
