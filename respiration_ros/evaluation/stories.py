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

ALERT_MARGIN_S = 10.0  # an alert is due this long after `unmonitored_s` has passed
APNEA_WITHIN_S = 15.0  # `apnea` is due this long after the breathing stops
EMPTY_WITHIN_S = 45.0  # `empty` is due this long after the last person leaves
# For this long into a stop, `breathing` and `alive` may still refer to the last breath.
_STOP_GRACE_S = 10.0
# For this long after breathing or the view has returned, an alert about the gap may still begin.
_RESUME_GRACE_S = 15.0
# Somebody who enters a zone must have been noticed there after this long.
_ARRIVAL_GRACE_S = 3.0
_LIFE_ALERTS = (AlertKind.APNEA, AlertKind.NO_BREATH_FOUND, AlertKind.UNMONITORED)
_MIN_OWNER_SCORE = 0.4  # for a track to belong to a person whose face is known


@dataclass
class StoryScore:
    """The mistakes and delays in one story. The fields are the keys of the JSON output."""

    name: str
    events: tuple[str, ...]
    ordinary: bool
    seconds: int = 0
    # The next five fields count the seconds of each kind of false reassurance.
    empty: int = 0  # `empty`, or `left_behind` ended, with somebody there who had been found
    never_found: int = 0  # as `empty` or `alive`, but about somebody who had not been found
    alive: int = 0  # `breathing` or `alive` about somebody who has stopped
    no_alert: int = 0  # no alert is active, although somebody has long shown no sign of life
    dropped: int = 0  # an alert has ended while the breathing has not resumed
    false_alerts: list[str] = field(default_factory=list)  # their kinds
    # A delay is infinite if what was due never came.
    alert_delays_s: list[float] = field(default_factory=list)  # from a stop to any alert
    apnea_delays_s: list[float] = field(default_factory=list)  # only with the chest in view
    empty_delays_s: list[float] = field(default_factory=list)  # from leaving to `empty`


def score_seed(seed: int, settings: Settings) -> StoryScore:
    """Scores the random story that this seed gives."""
    return score_story(random_story(seed), settings)


def score_story(
    story: Story, settings: Settings, frames: Iterable[Frame] | None = None
) -> StoryScore:
    """Runs the pipeline on a story and scores it. Pass its `frames` if they are rendered."""
    renderer = Renderer(story.scene)
    settings = replace(settings, zones=story.scene.zones, roi="", armed=story.armed)
    pipeline, judge = Pipeline(settings), Judge(story, StoryTruth(story, renderer), settings)
    for frame in frames or renderer.frames():
        result = pipeline.run_stages(frame)
        if result.tracks:
            judge.add_tracks(result.tracks)
        if result.status:
            judge.add_status(result.status)
    return judge.finish()


@dataclass
class _Person:
    """What the judge knows of one real person so far. Times are seconds into the story."""

    ids: set[int] = field(default_factory=set)
    last_life_at: float = nan  # when they were found, or last rightly said to be alive
    zone: str | None = None
    entered_at: float = 0.0
    stopped_at: float = nan  # when the present stop in their breathing began
    resumed_at: float = -inf
    alerted_at: float = inf  # the first alert of the present stop
    apnea_at: float = inf  # the first `apnea` alert of the present stop
    # This holds if the chest was in view from before the stop until `apnea` was due.
    apnea_is_due: bool = False
    in_view_since: float = 0.0
    obscured_at: float = -inf


class Judge:
    """Compares a pipeline's tracks and statuses with a story's truth as they come.

    Pass them in order to `add_tracks` and `add_status`, and then call `finish` for the score.
    """

    def __init__(self, story: Story, truth: StoryTruth, settings: Settings) -> None:
        self._story, self._truth, self._unmonitored_s = story, truth, settings.unmonitored_s
        self._score = StoryScore(story.name, story.events, story.ordinary)
        self._people = [_Person() for _ in truth.people(0)]
        self._known_ids: set[int] = set()
        self._moving_ids: set[int] = set()
        # Id 0, and those that appear while the camera points elsewhere, may belong to anybody.
        self._wildcard_ids = {0}
        self._alert_ids: set[int] = set()
        # When each zone was left, for as long as it has not been called empty.
        self._left_at: dict[str, float] = {}
        self._blind_at, self._second = -inf, -1

    def add_tracks(self, tracks: Tracks) -> None:
        """Assigns each newly confirmed id, for good, to the person whom its track fits best."""
        truths = self._truth.people(tracks.stamp)
        self._moving_ids = {track.id for track in tracks.tracks if track.moves}
        for track in tracks.tracks:
            if track.state is TrackState.CONFIRMED and track.id not in self._known_ids:
                self._known_ids.add(track.id)
                if self._truth.is_blind(tracks.stamp):
                    self._wildcard_ids.add(track.id)
                elif self._truth.is_pet(track.face or track.extent, tracks.stamp):
                    continue
                elif (index := _owner(track, truths)) is not None:
                    self._people[index].ids.add(track.id)

    def add_status(self, status: Status) -> None:
        """Scores a status. Only the first one in each second counts."""
        time, second = status.stamp, int(status.stamp)
        if second <= self._second:
            return
        self._second, self._score.seconds = second, self._score.seconds + 1
        truths = self._truth.people(time)
        self._blind_at = time if self._truth.is_blind(time) else self._blind_at
        faults = Counter[str]()
        for person, truth in zip(self._people, truths, strict=True):
            self._update_person(person, truth, time)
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

    def _update_person(self, person: _Person, truth: PersonTruth, time: float) -> None:
        if truth.zone != person.zone:
            if person.zone is not None and person.ids:
                self._left_at[person.zone] = time
            person.zone, person.entered_at = truth.zone, time
        if not truth.in_view:
            person.in_view_since = person.obscured_at = time
        if truth.stopped_s and truth.zone is not None:
            if isnan(person.stopped_at):
                person.stopped_at = time - truth.stopped_s
            if truth.stopped_s <= APNEA_WITHIN_S:
                person.apnea_is_due = person.in_view_since <= person.stopped_at - _STOP_GRACE_S
        else:
            self._close_stop(person, time)

    def _close_stop(self, person: _Person, time: float) -> None:
        """Records the delays of the person's stop in breathing, if there was one, and ends it."""
        if (lasted_s := time - person.stopped_at) >= 0:
            if lasted_s > APNEA_WITHIN_S and person.apnea_is_due:
                self._score.apnea_delays_s.append(person.apnea_at - person.stopped_at)
            if lasted_s > self._unmonitored_s + ALERT_MARGIN_S or person.alerted_at < inf:
                self._score.alert_delays_s.append(max(person.alerted_at - person.stopped_at, 0))
            person.resumed_at = time
        person.stopped_at, person.alerted_at, person.apnea_at = nan, inf, inf

    def _faults(self, person: _Person, truth: PersonTruth, status: Status) -> set[str]:
        """Returns the names of the StoryScore fields that this second counts against.

        It also records the person's signs of life and the times of their alerts.
        """
        time, faults = status.stamp, set()
        occupancy = next((one.occupancy for one in status.zones if one.name == truth.zone), None)
        breathing = any(
            one.subject_id in person.ids and one.state is State.BREATHING for one in status.subjects
        )
        alerts = [
            one for one in status.active_alerts if one.subject_id in self._wildcard_ids | person.ids
        ]
        kinds = {one.kind for one in alerts}
        if time - person.entered_at >= _ARRIVAL_GRACE_S:
            left_behind = any(one.kind is AlertKind.LEFT_BEHIND for one in status.active_alerts)
            left_behind_ended = (
                status.armed and not left_behind and time - person.last_life_at > _ARRIVAL_GRACE_S
            )
            if occupancy is Occupancy.EMPTY or left_behind_ended:
                faults.add("empty" if person.ids else "never_found")
        if occupancy is None:  # outside every zone, nobody is monitored
            person.last_life_at = time
        is_live = not truth.stopped_s and not self._truth.is_blind(time)
        shows_life = is_live and (breathing or bool(person.ids & self._moving_ids))
        if person.ids and (shows_life or isnan(person.last_life_at)):
            person.last_life_at = time
        is_alerted = bool(kinds & set(_LIFE_ALERTS))
        if time - person.last_life_at > self._unmonitored_s + ALERT_MARGIN_S and not is_alerted:
            is_called_for = truth.stopped_s or not truth.in_view
            if is_called_for:
                faults.add("no_alert")
        if truth.stopped_s:
            if truth.stopped_s > _STOP_GRACE_S and (breathing or occupancy is Occupancy.ALIVE):
                faults.add("alive" if person.ids else "never_found")
            if is_alerted:
                person.alerted_at = min(person.alerted_at, time)
            elif person.alerted_at < inf:
                faults.add("dropped")
            if AlertKind.APNEA in kinds:
                person.apnea_at = min(person.apnea_at, time)
        return faults

    def _has_cause(self, alert: Alert, truths: Sequence[PersonTruth], time: float) -> bool:
        """Says whether the truth justifies an alert that has just begun."""
        present = [
            (person, truth)
            for person, truth in zip(self._people, truths, strict=True)
            if truth.zone is not None
        ]
        if alert.kind is AlertKind.LEFT_BEHIND:
            return bool(present)
        concerned = [
            (person, truth)
            for person, truth in present
            if alert.subject_id in self._wildcard_ids | person.ids
        ]
        if alert.kind in (AlertKind.RATE_LOW, AlertKind.RATE_HIGH):
            # An adult who has stayed in a cot's zone for a minute is truly below its limit.
            return any(
                time - person.entered_at > self._unmonitored_s and not truth.is_infant
                for person, truth in concerned
            )
        if any(
            truth.stopped_s or time - person.resumed_at < _RESUME_GRACE_S
            for person, truth in concerned
        ):
            return True
        if alert.kind is not AlertKind.UNMONITORED or self._story.ordinary:
            return False
        obscured_at = max([self._blind_at, *(person.obscured_at for person, _ in concerned)])
        return time - obscured_at < _RESUME_GRACE_S

    def _check_left_zones(self, status: Status, truths: Sequence[PersonTruth]) -> None:
        """A zone is due to be empty if nothing alive is left in it, and the camera works."""
        time, zones = status.stamp, {one.name: one.occupancy for one in status.zones}
        has_stopped = any(one.stopped_s for one in truths)
        for name, left_at in list(self._left_at.items()):
            is_taken = any(one.zone == name for one in truths) or self._story.scene.pets
            if name not in zones or is_taken or self._blind_at >= left_at - _ARRIVAL_GRACE_S:
                del self._left_at[name]
            elif zones[name] is Occupancy.EMPTY:
                alerts = [one for one in status.active_alerts if one.zone == name]
                if has_stopped or not alerts:
                    self._score.empty_delays_s.append(time - self._left_at.pop(name))


def _owner(track: Track, truths: Sequence[PersonTruth]) -> int | None:
    """Returns the index of the person whom the track fits best, or None if it fits nobody."""

    def fit(truth: PersonTruth) -> float:
        # Faces are compared where both are known, since only the head of a carer may show. Of a
        # filmed person only the chest is known.
        if track.face and truth.face:
            on_body = share_of_smaller(track.face, truth.body.scaled(1.2))
            return on_body * (1 + 4 * track.face.iou(truth.face))
        if truth.zone is None:
            return 0.0
        return share_of_smaller(track.extent, truth.body.scaled(1.6))

    scores = [fit(truth) for truth in truths]
    best = max(range(len(scores)), key=scores.__getitem__, default=None)
    if best is None:
        return None
    return best if scores[best] > (_MIN_OWNER_SCORE if truths[best].face else 0) else None
