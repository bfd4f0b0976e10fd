"""The live table of `./run demo`."""

import numpy as np
from rich import box
from rich.table import Table
from rich.text import Text

from respiration_ros.core.records.vitals import State
from respiration_ros.display import style
from respiration_ros.display.board import Board, Entry

_BARS = "▁▂▃▄▅▆▇█"
_WAVE_S, _WAVE_WIDTH = 12, 26
_MAX_ALERTS = 4


def vitals_table(board: Board, time_s: float) -> Table:
    """Returns a row for each subject and for the latest alerts, with `time_s` as the caption."""
    table = Table(
        box=box.SIMPLE_HEAD, pad_edge=False, caption=f"{time_s:.0f} s", caption_justify="left"
    )
    for title, width in (
        ("subject", 9),
        ("state", 15),
        ("", 19),
        (f"last {_WAVE_S} s", _WAVE_WIDTH),
    ):
        table.add_column(title, width=width, no_wrap=bool(title))
    for entry in (entries := board.entries()):
        state = style.state_of(entry.vitals)
        colour = "rgb({},{},{})".format(*style.COLOURS[state])
        emphasis = f"bold {colour} reverse" if state is State.APNEA else f"bold {colour}"
        headline = Text(style.headline(entry.vitals), emphasis)
        table.add_row(
            Text(style.name(entry.subject)),
            headline,
            Text(style.detail(entry.vitals)),
            Text(_sparkline(entry), colour),
        )
    if not entries:
        table.add_row(
            "-",
            Text(style.headline(board.about_nobody)),
            Text(style.detail(board.about_nobody)),
            "",
        )
    for alert in board.status.alerts[-_MAX_ALERTS:] if board.status else ():
        emphasis = "bold red reverse" if alert.active else "dim"
        words = "ALERT" if alert.active else "ended"
        kind = Text(alert.kind.value, emphasis)
        table.add_row(
            Text(str(alert.subject_id or "-")), kind, Text(words, emphasis), Text(alert.detail)
        )
    return table


def _sparkline(entry: Entry) -> str:
    stamps, values = entry.wave(_WAVE_S)
    if not len(stamps):
        return ""
    shown = np.interp(
        np.linspace(stamps[-1] - _WAVE_S, stamps[-1], _WAVE_WIDTH), stamps, values, left=np.nan
    )
    return "".join(
        " " if np.isnan(value) else _BARS[int(np.clip((value + 1) * 4, 0, 7))] for value in shown
    )
