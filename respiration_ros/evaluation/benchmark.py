"""CPU time, memory and latency of the pipeline, beside two yardsticks."""

import resource
import subprocess
import sys
import time
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.frames import Frame
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.evaluation.yardsticks import PapersWay, decoding_alone
from respiration_ros.pipeline import Pipeline
from respiration_ros.sources.opening import open_source

Figures = dict[str, dict[str, float]]

_FRAMES_A_TURN = 60
_SLOW_FRAMES_A_TURN = 10
_START_UPS = 3


def measure(inputs: dict[str, Settings]) -> dict[str, Figures]:
    """The yardsticks are of the first input. Loading the networks is not counted."""
    first = next(iter(inputs.values()))
    pipelines = {name: _TimedPipeline(settings) for name, settings in inputs.items()}
    ours = {name: _Run(inputs[name], one.process) for name, one in pipelines.items()}
    yardsticks = {
        "decoding alone": _Run(first, decoding_alone),
        "the papers' way": _Run(first, PapersWay(), _SLOW_FRAMES_A_TURN),
    }
    # A machine's speed wanders, so all take turns and meet the same conditions.
    while sum(run.take_turn() for run in ours.values()):
        for run in yardsticks.values():
            run.take_turn()
    one = next(iter(ours.values()))
    decoding, papers = yardsticks.values()
    return {
        "CPU time a frame": {
            name: {
                "total_ms": run.frame_ms,
                **pipelines[name].figures(run.frames),
                "core_percent_without_decoding": 100 * run.work_s / run.duration_s,
            }
            for name, run in ours.items()
        },
        "yardstick": {
            name: {"total_ms": run.frame_ms, "ours_over_it": one.frame_ms / run.frame_ms}
            for name, run in yardsticks.items()
        },
        "without decoding": {
            "the papers' way": {
                "over_ours": (papers.frame_ms - decoding.frame_ms) * one.frames / 1000 / one.work_s
            }
        },
        "memory": {
            "all of these": {"peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024}
        },
    }


def start_up(clip: Path) -> Figures:
    """Of `respiration analyze` on a clip of a few frames. The first run fills the caches."""
    program = "from respiration_ros.cli.main import main; raise SystemExit(main())"
    costs_s = []
    for _ in range(_START_UPS + 1):
        before_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        command = [sys.executable, "-c", program, "analyze", str(clip)]
        subprocess.run(command, check=True, capture_output=True)
        costs_s.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before_s)
    return {"analyze": {"cpu_s": float(np.median(costs_s[1:]))}}


class _Run:
    """Reads a source and works on its frames, a turn at a time."""

    def __init__(
        self, settings: Settings, work: Callable[[Frame], object], turn: int = _FRAMES_A_TURN
    ) -> None:
        self._source, self._work, self._turn = open_source(settings).frames(), work, turn
        self._cpu_s = self.work_s = 0.0  # with decoding, and without
        self._stamps = (np.inf, -np.inf)
        self.frames = 0

    @property
    def duration_s(self) -> float:
        return max(self._stamps[1] - self._stamps[0], 1e-3)

    @property
    def frame_ms(self) -> float:
        return 1000 * self._cpu_s / self.frames

    def take_turn(self) -> int:
        """Returns how many frames there were."""
        started, before = time.process_time(), self.frames
        for frame in islice(self._source, self._turn):
            decoded = time.process_time()
            self._work(frame)
            self.work_s += time.process_time() - decoded
            self._stamps = min(self._stamps[0], frame.stamp), max(self._stamps[1], frame.stamp)
            self.frames += 1
        self._cpu_s += time.process_time() - started
        return self.frames - before


class _TimedPipeline(Pipeline):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._cpu_s = dict[str, float]()
        self._waits_s: list[float] = []
        self._breathing: set[int] = set()
        self._time("prepare", self._preparer.prepare)
        self._time("detect", self._tracking.update)
        self._time("extract", self._waveform.update)
        self._time("estimate", self._estimation.update)

    def process(self, frame: Frame) -> list[Vitals]:
        started = time.perf_counter()
        if vitals := super().process(frame):
            self._waits_s.append(time.perf_counter() - started)
            self._breathing.update(one.subject_id for one in vitals if one.state is State.BREATHING)
        return vitals

    def figures(self, frames: int) -> dict[str, float]:
        return {
            **{f"{stage}_ms": 1000 * cpu_s / frames for stage, cpu_s in self._cpu_s.items()},
            "latency_p95_ms": 1000 * float(np.percentile(self._waits_s or [np.nan], 95)),
            "people_breathing": len(self._breathing),
        }

    def _time(self, stage: str, method: Any) -> None:
        """Replaces a stage's bound method with one that counts its time."""

        def timed(argument: object) -> object:
            started = time.process_time()
            result = method(argument)
            # Its thread would otherwise be charged to whatever is measured next.
            self._tracking.second_opinion.wait()
            self._cpu_s[stage] += time.process_time() - started
            return result

        self._cpu_s[stage] = 0.0
        setattr(method.__self__, method.__name__, timed)
