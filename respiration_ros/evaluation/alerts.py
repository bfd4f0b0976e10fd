"""Counts the alerts that simulated scenes raise."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.status import AlertKind
from respiration_ros.evaluation.tables import markdown
from respiration_ros.pipeline import Pipeline
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scenes.catalogue import named_scene

_IN_TIME_S = 15.0  # a `left_behind` alert counts as prompt up to this delay


def alert_onsets(spec: str, settings: Settings) -> list[tuple[AlertKind, float]]:
    """Runs the scene NAME[:SEED], and returns each alert's kind and onset in seconds."""
    scene = named_scene(spec)
    pipeline = Pipeline(replace(settings, zones=scene.zones))
    for frame in Renderer(scene).frames():
        pipeline.process(frame)
    return (
        [(alert.kind, alert.onset) for alert in pipeline.status.alerts] if pipeline.status else []
    )


def alerts_table(runs: Iterable[tuple[str, list[tuple[AlertKind, float]]]]) -> str:
    """Makes a Markdown table with a row for each scene, from each run's scene name and alerts."""
    by_scene = defaultdict(list)
    for name, alerts in runs:
        by_scene[name].append(alerts)
    lines = []
    for name, scene_runs in by_scene.items():
        onsets_by_run = (
            [onset for kind, onset in alerts if kind is AlertKind.LEFT_BEHIND]
            for alerts in scene_runs
        )
        delays = np.array([min(onsets) for onsets in onsets_by_run if onsets])
        others = Counter(
            kind for alerts in scene_runs for kind, _ in alerts if kind is not AlertKind.LEFT_BEHIND
        )
        lines.append(
            [
                name,
                *map(str, (len(scene_runs), len(delays), (delays <= _IN_TIME_S).sum())),
                f"{np.median(delays):.1f}, {delays.max():.1f}" if len(delays) else "",
                ", ".join(f"{count} {kind.value}" for kind, count in others.items()) or "none",
            ]
        )
    header = ["scene", "runs", "left_behind", f"within {_IN_TIME_S:g} s", "median and worst s"]
    return markdown([*header, "other alerts"], lines)
