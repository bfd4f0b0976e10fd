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
    """Breathes at 15 /min from the second `first` to the second `last`.

    `pauses`, `shallow` and `covered` hold spans in seconds, whose ends are multiples of a breath.
    """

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
        """Returns the signal, the vital signs and any finished breath at this second."""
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
        breaths = [Breath(stamp - PERIOD_S, self.id, 2, 2, depth)] if has_ended else []
        return signal, Vitals(stamp=stamp, subject_id=self.id, zone=self.zone, **fields), breaths


def timed_results(sleepers, seconds, start=EVENING, gaps=()):
    """Yields a FrameResult and its time for each second, except in the `gaps`."""
    monitor = MonitorStage(Settings())
    for second in range(seconds):
        if any(first <= second < end for first, end in gaps):
            continue
        result = FrameResult(Picture(start + second, np.empty((0, 0)), None))
        present = [one for one in sleepers if one.first <= second < one.last]
        boxes = [Box(one.x, 0, 50, 50) for one in present]
        people = (
            Subject(one.id, one.zone, confidence=1, body=box, face=box)
            for one, box in zip(present, boxes, strict=True)
        )
        result.subjects, result.signals = Subjects(result.stamp, tuple(people)), []
        for signal, vitals, breaths in (one.results(second, result.stamp) for one in present):
            result.signals.append(signal)
            result.vitals.append(vitals)
            result.breaths += breaths
        result.vitals = result.vitals or [Vitals(stamp=result.stamp, state=State.NO_SUBJECT)]
        for vitals in result.vitals:
            monitor.add_vitals(vitals)
        result.status = monitor.status()
        yield result, float(second)


def night_of(timed, name="night"):
    recorder = Recorder()
    for result, time_s in timed:
        recorder.add(result, time_s)
    return Night.of(recorder, Origin(name))


def write_results(path, timed):
    with bag_sink(path, "camera") as write:
        for result, time_s in timed:
            write(result, time_s)
    return path
