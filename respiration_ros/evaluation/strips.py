"""Draws each recording's states and verdicts as strips over time."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from respiration_ros.core.records.vitals import State
from respiration_ros.display.style import COLOURS
from respiration_ros.evaluation.scoring import Strip
from respiration_ros.evaluation.verdicts import Verdict
from respiration_ros.output.text import printable

# A fill has a hatching as well as a colour, so that colour does not carry the meaning alone.
Fill = tuple[Any, str]
_STATE_HATCHES = {
    State.WARMING_UP: "",
    State.BREATHING: "",
    State.UNRELIABLE: "..",
    State.NO_BREATH_FOUND: "//",
    State.APNEA: "xx",
}
_STATE_FILLS: dict[Any, Fill] = {
    state: (np.array(COLOURS[state]) / 255, hatch) for state, hatch in _STATE_HATCHES.items()
}
_VERDICT_FILLS: dict[Any, Fill] = {
    Verdict.RIGHT: ("#23527c", ""),
    Verdict.WRONG: ("#e8590c", "\\\\\\"),
    Verdict.SILENT: ("#d5d8dd", ""),
    Verdict.UNCHECKED: ("#ffffff", "|||"),
}
_ROW_INCHES = 0.2


def strip_figure(strips: Sequence[tuple[str, Strip]]) -> Figure:
    """Draws a panel for each named strip, with a row for each subject and each scored person."""
    heights = [max(len(strip.states), 1) + len(strip.verdicts) for _, strip in strips]
    inches = _ROW_INCHES * sum(heights) + 0.55 * len(strips) + 0.9
    figure = Figure(figsize=(9, inches), layout="constrained")
    panels = figure.subplots(len(strips), squeeze=False, height_ratios=heights)[:, 0]
    for axes, (name, strip) in zip(panels, strips, strict=True):
        rows: list[tuple[str, Mapping[int, Any], dict[Any, Fill]]]
        rows = [(f"id {id_}", states, _STATE_FILLS) for id_, states in strip.states.items()]
        rows = rows or [("no subject", {}, _STATE_FILLS)]
        for ids, verdicts in strip.verdicts:
            whose = f" of {ids[0]}" if ids and len(strip.verdicts) > 1 else ""
            rows.append((f"score{whose}", verdicts, _VERDICT_FILLS))
        for row, (_, by_second, fills) in enumerate(rows):
            _draw_row(axes, row, by_second, fills)
        axes.set(xlim=(0, max(strip.duration_s, 1)), ylim=(len(rows) - 0.5, -0.5))
        axes.set_yticks(range(len(rows)), [label for label, _, _ in rows])
        axes.set_title(printable(name)[-110:], loc="left", fontsize=9, pad=3, parse_math=False)
        axes.tick_params(labelsize=8, length=2)
    panels[-1].set_xlabel("seconds since the first frame", fontsize=9)
    keys = [
        Patch(
            facecolor=colour,
            hatch=hatch,
            edgecolor="#555",
            label=key.name.lower().replace("_", " "),
        )
        for fills in (_STATE_FILLS, _VERDICT_FILLS)
        for key, (colour, hatch) in fills.items()
    ]
    figure.legend(
        handles=keys,
        loc="outside upper center",
        ncols=len(keys),
        fontsize=7.5,
        frameon=False,
        columnspacing=1,
    )
    return figure


def _draw_row(axes: Any, row: int, by_second: Mapping[int, Any], fills: dict[Any, Fill]) -> None:
    for key, (colour, hatch) in fills.items():
        seconds = sorted(second for second, value in by_second.items() if value is key)
        # Consecutive seconds have the same difference from their index.
        runs = (list(run) for _, run in groupby(enumerate(seconds), lambda at: at[1] - at[0]))
        bars = [(run[0][1] - 0.5, len(run)) for run in runs]
        axes.broken_barh(
            bars, (row - 0.42, 0.84), facecolor=colour, hatch=hatch, edgecolor="#555", linewidth=0
        )
