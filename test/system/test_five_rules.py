"""Random sequences of events through tracking, estimation and monitoring.

docs/architecture.md has the rules. The pictures are textured boxes, the detector is scripted,
and the evidence is that of whoever is foremost at a track's chest.
"""

from dataclasses import dataclass, field, replace
from itertools import count
from math import inf

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, example, given, settings
from hypothesis import strategies as st
from support.tracks import person, picture, use_scripted_detector

from respiration_ros.core.records.evidence import Evidence, Probabilities
from respiration_ros.core.records.reasons import View, Visibility
from respiration_ros.core.records.tracks import (
    FIRST_SEARCH_S,
    BreathingLevel,
    Finding,
    Findings,
    TrackState,
)
from respiration_ros.monitoring.stage import MonitorStage
from respiration_ros.pipeline import AlertKind, Occupancy, Settings, State, Zone
from respiration_ros.stages import estimation_stage
from respiration_ros.tracking.stage import TrackingStage

UNMONITORED_S = 20
PLACES = (40, 160)
LAYOUTS = (
    (),
    (Zone("left", (0, 0, 0.5, 1)), Zone("right", (0.5, 0, 0.5, 1), watch=True)),
    (Zone("left", (0, 0, 0.5, 1), watch=True),),
    (Zone("bed", (0, 0, 1, 1), watch=True),),
)
ABOUT_LIFE = {AlertKind.APNEA, AlertKind.NO_BREATH_FOUND, AlertKind.UNMONITORED}
EVENTS = st.one_of(
    st.tuples(st.sampled_from(["stop", "cover", "miss", "visit"]), st.sampled_from([0, 1])),
    st.tuples(st.just("view"), st.sampled_from(["good", "good", "black", "frozen", "knocked"])),
    st.tuples(st.just("restart"), st.sampled_from(["resumed", "anew", "estimator"])),
    st.tuples(st.just("zones"), st.sampled_from(LAYOUTS)),
    st.tuples(st.just("arm"), st.booleans()),
)


@pytest.fixture
def detector(monkeypatch):
    return use_scripted_detector(monkeypatch)


@dataclass
class Sleeper:
    x: int
    stopped_at: float = inf
    covered: bool = False
    missed: bool = False  # by the detector
    hidden_at: float = inf
    was_alerted: bool = False


@dataclass
class World:
    """Two sleepers, a carer who may visit them, and the stages that watch them."""

    detector: object
    settings: Settings
    sleepers: list = field(default_factory=lambda: [Sleeper(x) for x in PLACES])

    def __post_init__(self):
        self.tracking, self.monitor = TrackingStage(self.settings), MonitorStage(self.settings)
        self.estimation = estimation_stage(self.settings)
        self.now, self.view, self.carer, self.traces = 0, "good", None, {}
        self.viewed_at = self.armed_at = 0
        self.zoned_at = dict.fromkeys(self.settings.zones, 0)

    def happen(self, event, value):
        if event == "stop":
            self.sleepers[value].stopped_at = min(self.sleepers[value].stopped_at, self.now)
        elif event == "cover":
            self.sleepers[value].covered ^= True
        elif event == "miss":
            self.sleepers[value].missed ^= True
        elif event == "visit":
            outside, beside = (-70, 270)[value], PLACES[value] + (-8, 8)[value]
            for start, end, seconds in (
                (outside, beside, 3),
                (beside, beside, 12),
                (beside, outside, 3),
            ):
                for xs in np.linspace(start, end, 10 * seconds).round().reshape(-1, 10):
                    self.second(xs.astype(int).tolist())
            self.carer = None
        elif event == "view":
            self.viewed_at = self.viewed_at if value == self.view else self.now
            self.view = value
        elif event == "restart":
            self.restart(value)
        else:
            self.settings = replace(self.settings, **{{"arm": "armed"}.get(event, event): value})
            self.armed_at = self.now if event == "arm" else self.armed_at
            self.zoned_at = {one: self.zoned_at.get(one, self.now) for one in self.settings.zones}
            self.tracking.adjust(self.settings)
            self.monitor.adjust(self.settings)

    def restart(self, how):
        if how == "estimator":
            self.estimation = estimation_stage(self.settings)
            return
        self.tracking = TrackingStage(self.settings, count(1))
        if how == "resumed":
            self.tracking.resume(self.tracks, self.picture(self.now))
        else:
            self.traces, self.estimation = {}, estimation_stage(self.settings)

    def picture(self, stamp):
        if self.view == "knocked":
            return picture(stamp, scene=1)
        shown = picture(
            stamp, *(None if one.covered else one.x for one in self.sleepers), self.carer
        )
        black = shown.intensity * (self.view != "black")
        return replace(shown, intensity=black, frozen=self.view == "frozen")

    def foremost(self, x):
        """Returns whom the picture shows at `x`: a sleeper, True for the carer, or None."""
        if self.view in ("black", "knocked"):
            return None
        if self.carer is not None and abs(self.carer - x) < 25:
            return True
        return next((one for one in self.sleepers if abs(one.x - x) < 25 and not one.covered), None)

    def second(self, carer_path=()):
        for frame, self.carer in enumerate(carer_path, 1):
            if frame < 10:
                self.tracking.update(self.picture(self.now - 1 + frame / 10))
        shown = [one.x for one in self.sleepers if self.foremost(one.x) is one and not one.missed]
        if self.carer is not None and 0 <= self.carer <= 200 and self.foremost(self.carer):
            shown.append(self.carer)
        self.detector.detections = list(map(person, shown))
        self.tracks = tracks = self.tracking.update(self.picture(self.now))
        self.monitor.set_tracks(tracks)
        vitals, findings = self.estimation.set_tracks(tracks), []
        for track in tracks.monitored:
            evidence, level = self.measure(track)
            vitals.append(self.estimation.update(evidence))
            findings.append(Finding(track.key, level, track.chest))
        self.tracking.set_findings(Findings(self.now, tuple(findings)))
        for one in vitals:
            self.monitor.add_vitals(one)
        self.check(self.monitor.status())
        self.now += 1

    def measure(self, track):
        """A frozen picture is one that loops, and so goes on showing breaths."""
        who = self.foremost(track.chest.x) if track.face else None
        breathes = who is True or bool(who and (self.now < who.stopped_at or self.view == "frozen"))
        time = self.now + np.arange(10) / 10
        is_visible = not track.ambiguity and self.tracks.view is View.GOOD
        new = [np.sin(np.pi * time) * breathes, np.full(10, breathes), np.full(10, not breathes)]
        trace = self.traces.get(track.key, np.empty((3, 0)))
        self.traces[track.key] = trace = np.c_[trace, np.multiply(new, is_visible)][:, -200:]
        probabilities = Probabilities(trace[1], trace[2], 1 - trace[1] - trace[2])
        visibility = track.visibility
        if visibility is Visibility.CLEAR and track.changed_at < inf and not breathes:
            visibility = Visibility.COVERED
        evidence = Evidence(
            stamp=self.now,
            subject_id=track.id,
            method="fused",
            wave=trace[0],
            probabilities=probabilities,
            quality=probabilities.quality,
            noise=0.01,
            view=self.tracks.view,
            visibility=visibility,
        )
        return evidence, BreathingLevel.BREATHING if breathes else BreathingLevel.STILL

    def zone_of(self, sleeper):
        zones = self.settings.zones
        holding = (
            one.name for one in zones if 0 <= sleeper.x / 240 - one.region[0] < one.region[2]
        )
        return next(holding, None if zones else "")

    def check(self, status):
        occupancy = {one.name: one.occupancy for one in status.zones}
        kinds = [one.kind for one in status.active_alerts]
        if self.now < 5:
            return
        # Rule 3: the view is checked before it is believed.
        if self.view in ("black", "frozen"):
            assert State.BREATHING not in {one.state for one in status.subjects}
            assert set(occupancy.values()) == {Occupancy.UNKNOWN}
        # Rule 4: `armed` covers the whole picture, and a new zone starts `unknown`.
        if self.settings.armed and self.now > self.armed_at + 2:
            assert AlertKind.LEFT_BEHIND in kinds
        for zone, since in self.zoned_at.items():
            assert occupancy[zone.name] is not Occupancy.EMPTY or self.now - since >= FIRST_SEARCH_S
        for sleeper in self.sleepers:
            self.check_sleeper(sleeper, status, occupancy.get(self.zone_of(sleeper)))

    def check_sleeper(self, sleeper, status, occupancy):
        # Rule 1: nobody here is seen to go.
        assert occupancy is not Occupancy.EMPTY
        if occupancy is None:
            sleeper.hidden_at = inf
            return
        is_alive = self.view == "good" and not sleeper.covered and self.now < sleeper.stopped_at
        sleeper.hidden_at = inf if is_alive else min(sleeper.hidden_at, self.now)
        others = {
            one.id
            for one in self.tracks.tracks
            if one.state is TrackState.CONFIRMED and one.face and abs(one.chest.x - sleeper.x) > 4
        }
        is_alerted = any(
            one.kind in ABOUT_LIFE and one.subject_id not in others for one in status.active_alerts
        )
        # Rule 5: only a sign of life resets the clock.
        assert is_alerted or self.now - sleeper.hidden_at <= UNMONITORED_S + 10
        if self.now > sleeper.stopped_at + 11:
            # Rule 2: nobody else's breath ends their alert, or makes their zone `alive`.
            assert occupancy is not Occupancy.ALIVE
            assert is_alerted or not sleeper.was_alerted
            sleeper.was_alerted |= any(
                one.kind is AlertKind.APNEA and one.subject_id not in others
                for one in status.active_alerts
                if one.subject_id in self.ids_at(sleeper)
            )

    def ids_at(self, sleeper):
        return {
            one.id for one in self.tracks.tracks if one.face and abs(one.chest.x - sleeper.x) <= 4
        }


@settings(
    max_examples=25,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(st.sampled_from(LAYOUTS), st.lists(st.tuples(EVENTS, st.integers(1, 16)), max_size=7))
@example(LAYOUTS[3], [(("stop", 0), 16), (("visit", 0), 5), (("restart", "anew"), 5)])
@example(LAYOUTS[2], [(("arm", True), 3), (("cover", 0), 9), (("restart", "resumed"), 5)])
@example((), [(("view", "frozen"), 9), (("view", "good"), 9), (("zones", LAYOUTS[1]), 1)])
def test_the_five_rules_hold(detector, zones, events):
    world = World(detector, Settings(zones=zones, unmonitored_s=UNMONITORED_S))
    for _ in range(14):
        world.second()
    assert [one.state for one in world.monitor.status().subjects][:1] == [State.BREATHING]
    for event, seconds in events:
        world.happen(*event)
        for _ in range(seconds):
            world.second()
    for _ in range(UNMONITORED_S + 12):
        world.second()
