"""The plots of one person's recording."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from respiration_ros.core.records import State
from respiration_ros.display.record import Record
from respiration_ros.display.style import COLOURS

_MOST_POINTS = 3000
_TICKS_S = (1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 21600, 86400)
_INK = "#23527c"


def clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


def timeline(record: Record) -> Figure:
    times = np.array(record.times)
    numbers = {name: np.array(values) for name, values in record.numbers.items()}
    lines = [
        ("rate_bpm", "rate\n(/min)"),
        ("confidence", "confidence"),
        ("depth", "depth\n(1 is usual)"),
        ("temperature_trend_k", "temperature\ntrend (K)"),
    ]
    lines = [(name, label) for name, label in lines if np.isfinite(numbers[name]).any()]
    figure = Figure(figsize=(9, 3 + 1.1 * len(lines)), layout="constrained")
    states, wave, *rest = figure.subplots(2 + len(lines), sharex=True)
    _plot_states(states, record, numbers["attendant_present"])
    _plot_waveform(wave, record)
    for axes, (name, label) in zip(rest, lines, strict=True):
        axes.plot(times, numbers[name], ".-", color=_INK, linewidth=1, markersize=1.5)
        axes.set_ylabel(label)
        low, high = np.nanmin(numbers[name]), np.nanmax(numbers[name])
        margin = {"rate_bpm": 2, "confidence": 0.05}.get(name, 0.4)
        axes.set_ylim(
            0 if name in ("confidence", "depth") else low - margin,
            1.05 if name == "confidence" else high + margin,
        )
        axes.grid(alpha=0.3)
    span = times[-1] + 1 - times[0]
    bottom = figure.axes[-1]
    bottom.set(xlim=(times[0], times[-1] + 1), xlabel="time since the first frame (h:mm:ss)")
    bottom.xaxis.set_major_locator(
        MultipleLocator(next((tick for tick in _TICKS_S if span / tick < 9), span / 8))
    )
    bottom.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: clock(seconds)))
    return figure


def _plot_states(axes: Any, record: Record, attended: np.ndarray) -> None:
    """A row for each state, so that no colour has to be looked up."""
    spells, times = record.spells(), record.times
    shown = [state for state in State if state in record.states]
    for row, state in enumerate(shown):
        bars = [
            (times[first], times[last] + 1 - times[first])
            for one, first, last in spells
            if one is state
        ]
        axes.broken_barh(
            bars,
            (row - 0.4, 0.8),
            color=np.array(COLOURS[state]) / 255,
            linewidth=0.8 * (state is State.APNEA),
        )
    edges = np.flatnonzero(np.diff(np.r_[0, attended, 0])).reshape(-1, 2)
    axes.broken_barh(
        [(times[first], times[end - 1] + 1 - times[first]) for first, end in edges],
        (len(shown) - 0.4, 0.8),
        color=_INK,
    )
    axes.set_yticks(
        range(len(shown) + 1),
        [*(state.value.replace("_", " ") for state in shown), "attendant"],
        fontsize=9,
    )
    axes.set_ylim(len(shown) + 0.6, -0.6)


def _plot_waveform(axes: Any, record: Record) -> None:
    times, wave = np.array(record.wave_times), np.array(record.wave)
    if (size := len(wave) // _MOST_POINTS) > 1:
        # Too many breaths to draw: their envelope shows depth and holds.
        blocks = wave[: len(wave) // size * size].reshape(-1, size)
        axes.fill_between(
            times[::size][: len(blocks)],
            np.fmin.reduce(blocks, axis=1),
            np.fmax.reduce(blocks, axis=1),
            color=_INK,
            linewidth=0.4,
        )
    else:
        axes.plot(times, wave, color=_INK, linewidth=0.9)
    if np.isfinite(wave).any() and (reach := 1.5 * np.nanpercentile(np.abs(wave), 97)) > 0:
        axes.set_ylim(-reach, reach)
    axes.set(ylabel="waveform\n(inhaling up)", yticks=[])
