"""Measures the CPU time, memory and latency of the pipeline, beside two baselines."""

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
from respiration_ros.evaluation.baselines import PoseAndFlowBaseline, decoding_alone
from respiration_ros.pipeline import Pipeline
from respiration_ros.sources.opening import open_source

Figures = dict[str, dict[str, float]]  # by row, and then by column

_FRAMES_PER_TURN = 60
_SLOW_FRAMES_PER_TURN = 10
_START_UPS = 3


def measure(inputs: dict[str, Settings]) -> dict[str, Figures]:
    """Times the pipeline on each named input, and returns tables of figures by their title.

    The baselines run on the first input only. The time to load the networks is not counted.
    """
    first = next(iter(inputs.values()))
    pipelines = {name: _TimedPipeline(settings) for name, settings in inputs.items()}
    ours = {name: _Run(inputs[name], timed.process) for name, timed in pipelines.items()}
    baselines = {
        "decoding alone": _Run(first, decoding_alone),
        "the papers' way": _Run(first, PoseAndFlowBaseline(), _SLOW_FRAMES_PER_TURN),
    }
    # A machine's speed drifts, so the runs take turns in order to meet the same conditions.
    while sum(run.take_turn() for run in ours.values()):
        for run in baselines.values():
            run.take_turn()
    our_first = next(iter(ours.values()))
    decoding, papers = baselines.values()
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
            name: {"total_ms": run.frame_ms, "ours_over_it": our_first.frame_ms / run.frame_ms}
            for name, run in baselines.items()
        },
        "without decoding": {
            "the papers' way": {
                "over_ours": (papers.frame_ms - decoding.frame_ms)
                * our_first.frames
                / 1000
                / our_first.work_s
            }
        },
        "memory": {
            "all of these": {"peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024}
        },
    }


def start_up(clip: Path) -> Figures:
    """Measures the CPU seconds that `respiration analyze` takes on a clip of a few frames.

    One extra run comes first to fill the caches, and is not counted.
    """
    program = "from respiration_ros.cli.main import main; raise SystemExit(main())"
    costs_s = []
    for _ in range(_START_UPS + 1):
        before_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        command = [sys.executable, "-c", program, "analyze", str(clip)]
        subprocess.run(command, check=True, capture_output=True)
        costs_s.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before_s)
    return {"analyze": {"cpu_s": float(np.median(costs_s[1:]))}}


class _Run:
    """Reads a source and times `work` on its frames, a few frames at each turn."""

    def __init__(
        self,
        settings: Settings,
        work: Callable[[Frame], object],
        frames_per_turn: int = _FRAMES_PER_TURN,
    ) -> None:
        self._source, self._work, self._frames_per_turn = (
            open_source(settings).frames(),
            work,
            frames_per_turn,
        )
        self._cpu_s = 0.0  # including decoding
        self.work_s = 0.0  # excluding decoding
        self._stamp_range = (np.inf, -np.inf)
        self.frames = 0

    @property
    def duration_s(self) -> float:
        return max(self._stamp_range[1] - self._stamp_range[0], 1e-3)

    @property
    def frame_ms(self) -> float:
        return 1000 * self._cpu_s / self.frames

    def take_turn(self) -> int:
        """Processes the next frames and returns their number, which is 0 at the end."""
        started, before = time.process_time(), self.frames
        for frame in islice(self._source, self._frames_per_turn):
            decoded = time.process_time()
            self._work(frame)
            self.work_s += time.process_time() - decoded
            self._stamp_range = (
                min(self._stamp_range[0], frame.stamp),
                max(self._stamp_range[1], frame.stamp),
            )
            self.frames += 1
        self._cpu_s += time.process_time() - started
        return self.frames - before


class _TimedPipeline(Pipeline):
    """A pipeline that adds up each stage's CPU time, and records the latency of its results."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._cpu_s = dict[str, float]()
        self._latencies_s: list[float] = []
        self._breathing_ids: set[int] = set()
        self._instrument("prepare", self._preparer.prepare)
        self._instrument("detect", self._tracking.update)
        self._instrument("extract", self._waveform.update)
        self._instrument("estimate", self._estimation.update)

    def process(self, frame: Frame) -> list[Vitals]:
        started = time.perf_counter()
        if vitals := super().process(frame):
            self._latencies_s.append(time.perf_counter() - started)
            self._breathing_ids.update(
                one.subject_id for one in vitals if one.state is State.BREATHING
            )
        return vitals

    def figures(self, frames: int) -> dict[str, float]:
        return {
            **{f"{stage}_ms": 1000 * cpu_s / frames for stage, cpu_s in self._cpu_s.items()},
            "latency_p95_ms": 1000 * float(np.percentile(self._latencies_s or [np.nan], 95)),
            "people_breathing": len(self._breathing_ids),
        }

    def _instrument(self, stage: str, method: Any) -> None:
        """Replaces a stage's bound method with one that counts its time."""

        def timed(argument: object) -> object:
            started = time.process_time()
            result = method(argument)
            # Otherwise the second opinion's thread would be charged to the next measurement.
            self._tracking.second_opinion.wait()
            self._cpu_s[stage] += time.process_time() - started
            return result

        self._cpu_s[stage] = 0.0
        setattr(method.__self__, method.__name__, timed)
