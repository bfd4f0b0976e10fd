"""Writes the breaths and the waveform as CSV, and the whole night as EDF+."""

from pathlib import Path

import numpy as np

from respiration_ros.output.tables import csv_line
from respiration_ros.output.text import NOTICE, SIMULATED, printable
from respiration_ros.report.night import Night
from respiration_ros.report.places import PlaceState
from respiration_ros.report.stay import WAVE_HZ

BREATH_COLUMNS = ("time_s", "subject_id", "zone", "inhale_s", "exhale_s", "depth")
WAVEFORM_COLUMNS = ("time_s", "subject_id", "zone", "waveform")
# EDF stores integers, so each signal needs a fixed physical range.
_MAX_WAVE = 16.0
_MAX_RATE_BPM = 200.0
_EDF_YEARS = range(1985, 2085)  # those that the header's two-digit year can hold


def write_breaths(night: Night, path: Path) -> None:
    """Writes a CSV with a row for each breath, in order of time."""
    breaths = [(breath, place.zone) for place in night.places for breath in place.breaths]
    with path.open("w", newline="", encoding="utf-8") as file:
        file.write(csv_line(BREATH_COLUMNS))
        for breath, zone in sorted(breaths, key=lambda pair: pair[0].stamp):
            numbers = map(_cell, (breath.inhale_s, breath.exhale_s, breath.depth))
            file.write(csv_line((_cell(max(breath.stamp, 0)), breath.subject_id, zone, *numbers)))


def write_waveform(night: Night, path: Path) -> None:
    """Writes a CSV with a row for each sample, at WAVE_HZ, of each person who is there."""
    with path.open("w", newline="", encoding="utf-8") as file:
        file.write(csv_line(WAVEFORM_COLUMNS))
        for second in range(night.duration_s):
            present = [
                (csv_line((int(place.subject_ids[second]), place.zone))[:-1], place.wave)
                for place in night.places
                if place.subject_ids[second]
            ]
            file.writelines(
                f"{sample / WAVE_HZ},{cells},{_cell(float(wave[sample]))}\n"
                for sample in range(second * WAVE_HZ, (second + 1) * WAVE_HZ)
                for cells, wave in present
            )


def write_edf(night: Night, path: Path) -> None:
    """Writes EDF+ with a waveform and a rate for each place, and the events as annotations.

    EDF has no missing value, so what was not measured is 0, and a third signal says when that was.
    """
    from edfio import Edf, EdfAnnotation, EdfSignal, Recording

    signals = []
    notes = [SIMULATED, NOTICE] if night.is_simulated else [NOTICE]
    for number, place in enumerate(night.places, 1):
        notes.append(f"Signals {number}: {printable(place.name)}")
        for label, values, sample_rate_hz, unit, limits in (
            ("Resp", place.wave, WAVE_HZ, "a.u.", (-_MAX_WAVE, _MAX_WAVE)),
            ("Rate", place.numbers["rate_bpm"], 1, "1/min", (0, _MAX_RATE_BPM)),
            ("Measured", place.states > PlaceState.NOT_MEASURED, 1, "", (0, 1)),
        ):
            signal = EdfSignal(
                np.nan_to_num(values.astype(float)).clip(*limits),
                sample_rate_hz,
                label=f"{label} {number}",
                transducer_type="camera",
                physical_dimension=unit,
                physical_range=limits,
                digital_range=(-32000 if limits[0] < 0 else 0, 32000),
            )
            signals.append(signal)
    annotations = [EdfAnnotation(0, None, text) for text in notes]
    for event in night.events:
        words = event.kind + (f" ({printable(event.place.name)})" if event.place else "")
        start_s = round(event.start_s, 1)
        description = f"{words}, at least" if event.is_lower_bound else words
        annotations.append(EdfAnnotation(start_s, round(event.end_s - start_s, 1), description))
        if event.is_alert and event.time_s > event.start_s:
            annotations.append(EdfAnnotation(round(event.time_s, 1), None, f"alert: {words}"))
    start = night.clock.at(0)
    has_date = night.clock.has_date and start.year in _EDF_YEARS
    recording = Recording(
        startdate=start.date() if has_date else None, equipment_code="respiration_ros"
    )
    Edf(signals, recording=recording, starttime=start.time(), annotations=annotations).write(path)


def _cell(number: float) -> float | str:
    return round(number, 3) if np.isfinite(number) else ""
