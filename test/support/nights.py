"""The results of a night whose truth is known, without any pictures."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.subjects import Subject, Subjects
from respiration_ros.core.records.vitals import Breath, Signal, State, Vitals
from respiration_ros.monitoring.stage import MonitorStage
from respiration_ros.output.bag import bag_sink
from respiration_ros.pipeline import FrameResult, Settings
from respiration_ros.report.night import Night, Origin
from respiration_ros.report.recorder import Recorder

PERIOD_S = 4
EVENING = 1772402400.0  # 2026-03-01 22:00:00 UTC


@dataclass(frozen=True)
class Sleeper:
    """Breathes at 15 /min from `first` to `last`. Spans are multiples of a breath."""

    id: int
    first: int
    last: int
    zone: str = ""
    x: int = 0
    pauses: tuple = ()
    shallow: tuple = ()
    covered: tuple = ()

    def depth(self, times):
        depths = np.ones_like(times, float)
        for spans, depth in ((self.shallow, 0.5), (self.pauses, 0)):
            for start, end in spans:
                depths[(times >= start) & (times < end)] = depth
        return depths

    def results(self, second, stamp):
        times = np.arange(max(10 * second - 449, 10 * self.first), 10 * second + 1) / 10
        wave = self.depth(times) * (1 - np.cos(2 * np.pi * times / PERIOD_S))
        signal = Signal(stamp, self.id, "fused", 10, (wave - wave.mean()).astype("f4"))
        fields = {"state": State.BREATHING, "rate_bpm": 15.0, "depth": 1.0}
        for start, end in self.pauses:
            if start + 10 <= second <= end:
                fields = {"state": State.APNEA, "seconds_since_breath": second - start + PERIOD_S}
        if any(start <= second < end for start, end in self.covered):
            fields = {"state": State.UNRELIABLE, "reason": "covered"}
        depth = self.depth(np.array([second - PERIOD_S]))[0]
        has_ended = second % PERIOD_S == 0 and second > self.first and depth
        breaths = [Breath(stamp - PERIOD_S, self.id, 2, 2, depth)] * bool(has_ended)
        return signal, Vitals(stamp=stamp, subject_id=self.id, zone=self.zone, **fields), breaths


def steps(sleepers, seconds, start=EVENING, gaps=()):
    monitor = MonitorStage(Settings())
    for second in range(seconds):
        if any(first <= second < end for first, end in gaps):
            continue
        step = FrameResult(Picture(start + second, np.empty((0, 0)), None))
        present = [one for one in sleepers if one.first <= second < one.last]
        boxes = [Box(one.x, 0, 50, 50) for one in present]
        people = (
            Subject(one.id, one.zone, confidence=1, body=box, face=box)
            for one, box in zip(present, boxes, strict=True)
        )
        step.subjects, step.signals = Subjects(step.stamp, tuple(people)), []
        for signal, vitals, breaths in (one.results(second, step.stamp) for one in present):
            step.signals.append(signal)
            step.vitals.append(vitals)
            step.breaths += breaths
        step.vitals = step.vitals or [Vitals(stamp=step.stamp, state=State.NO_SUBJECT)]
        for vitals in step.vitals:
            monitor.add_vitals(vitals)
        step.status = monitor.status()
        yield step, float(second)


def night_of(timed_steps, name="night"):
    recorder = Recorder()
    for step, time_s in timed_steps:
        recorder.add(step, time_s)
    return Night.of(recorder, Origin(name))


def write_results(path, timed_steps):
    with bag_sink(path, "camera") as write:
        for step, time_s in timed_steps:
            write(step, time_s)
    return path
