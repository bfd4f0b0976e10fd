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

_IN_TIME_S = 15.0


def alert_onsets(spec: str, settings: Settings) -> list[tuple[AlertKind, float]]:
    """Each alert of one run, with its seconds from the first frame."""
    scene = named_scene(spec)
    pipeline = Pipeline(replace(settings, zones=scene.zones))
    for frame in Renderer(scene).frames():
        pipeline.process(frame)
    return [(one.kind, one.onset) for one in pipeline.status.alerts] if pipeline.status else []


def alerts_table(runs: Iterable[tuple[str, list[tuple[AlertKind, float]]]]) -> str:
    """`runs` are each a scene's name and its alerts."""
    by_scene = defaultdict(list)
    for name, alerts in runs:
        by_scene[name].append(alerts)
    lines = []
    for name, some in by_scene.items():
        onsets = ([at for kind, at in one if kind is AlertKind.LEFT_BEHIND] for one in some)
        delays = np.array([min(one) for one in onsets if one])
        others = Counter(
            kind for one in some for kind, _ in one if kind is not AlertKind.LEFT_BEHIND
        )
        lines.append(
            [
                name,
                *map(str, (len(some), len(delays), (delays <= _IN_TIME_S).sum())),
                f"{np.median(delays):.1f}, {delays.max():.1f}" if len(delays) else "",
                ", ".join(f"{count} {kind.value}" for kind, count in others.items()) or "none",
            ]
        )
    header = ["scene", "runs", "left_behind", f"within {_IN_TIME_S:g} s", "median and worst s"]
    return markdown([*header, "other alerts"], lines)
