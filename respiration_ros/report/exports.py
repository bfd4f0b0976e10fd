"""Breaths and the waveform as CSV, and the whole night as EDF+."""

from pathlib import Path

import numpy as np

from respiration_ros.output.tables import csv_line
from respiration_ros.output.text import NOTICE, SIMULATED, printable
from respiration_ros.report.night import Night
from respiration_ros.report.places import Phase
from respiration_ros.report.stay import WAVE_HZ

BREATH_COLUMNS = ("time_s", "subject_id", "zone", "inhale_s", "exhale_s", "depth")
WAVEFORM_COLUMNS = ("time_s", "subject_id", "zone", "waveform")
_LARGEST_WAVE, _FASTEST_BPM = 16.0, 200.0
_EDF_YEARS = range(1985, 2085)


def write_breaths(night: Night, path: Path) -> None:
    breaths = [(one, place.zone) for place in night.places for one in place.breaths]
    with path.open("w", newline="", encoding="utf-8") as file:
        file.write(csv_line(BREATH_COLUMNS))
        for one, zone in sorted(breaths, key=lambda pair: pair[0].stamp):
            numbers = map(_cell, (one.inhale_s, one.exhale_s, one.depth))
            file.write(csv_line((_cell(max(one.stamp, 0)), one.subject_id, zone, *numbers)))


def write_waveform(night: Night, path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        file.write(csv_line(WAVEFORM_COLUMNS))
        for second in range(night.duration_s):
            who = [
                (csv_line((int(one.subject_ids[second]), one.zone))[:-1], one.wave)
                for one in night.places
                if one.subject_ids[second]
            ]
            file.writelines(
                f"{at / WAVE_HZ},{cells},{_cell(float(wave[at]))}\n"
                for at in range(second * WAVE_HZ, (second + 1) * WAVE_HZ)
                for cells, wave in who
            )


def write_edf(night: Night, path: Path) -> None:
    """EDF has no missing value, so what was not measured is 0, and a third signal says when."""
    from edfio import Edf, EdfAnnotation, EdfSignal, Recording

    signals, notes = [], [SIMULATED] * night.is_simulated + [NOTICE]
    for number, place in enumerate(night.places, 1):
        notes.append(f"Signals {number}: {printable(place.name)}")
        for label, values, hertz, unit, limits in (
            ("Resp", place.wave, WAVE_HZ, "a.u.", (-_LARGEST_WAVE, _LARGEST_WAVE)),
            ("Rate", place.numbers["rate_bpm"], 1, "1/min", (0, _FASTEST_BPM)),
            ("Measured", place.phases > Phase.NOT_MEASURED, 1, "", (0, 1)),
        ):
            signal = EdfSignal(
                np.nan_to_num(values.astype(float)).clip(*limits),
                hertz,
                label=f"{label} {number}",
                transducer_type="camera",
                physical_dimension=unit,
                physical_range=limits,
                digital_range=(-32000 * (limits[0] < 0), 32000),
            )
            signals.append(signal)
    annotations = [EdfAnnotation(0, None, text) for text in notes]
    for one in night.events:
        words = one.kind + (f" ({printable(one.place.name)})" if one.place else "")
        start_s = round(one.start_s, 1)
        annotations.append(
            EdfAnnotation(
                start_s, round(one.end_s - start_s, 1), words + ", at least" * one.is_longer
            )
        )
        if one.is_alert and one.time_s > one.start_s:
            annotations.append(EdfAnnotation(round(one.time_s, 1), None, f"alert: {words}"))
    start = night.clock.at(0)
    has_date = night.clock.has_date and start.year in _EDF_YEARS
    recording = Recording(
        startdate=start.date() if has_date else None, equipment_code="respiration_ros"
    )
    Edf(signals, recording=recording, starttime=start.time(), annotations=annotations).write(path)


def _cell(number: float) -> float | str:
    return round(number, 3) if np.isfinite(number) else ""
