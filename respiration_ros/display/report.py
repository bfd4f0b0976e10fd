"""The page of `analyze --report`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from respiration_ros.core.records import State
from respiration_ros.display import html
from respiration_ros.display.record import Record
from respiration_ros.display.timeline import clock, timeline
from respiration_ros.output.alerts import AlertLog, Episode
from respiration_ros.output.tables import Sink
from respiration_ros.pipeline import Step

_MOST_PLOTTED = 20


@contextmanager
def report_sink(path: Path, title: str) -> Iterator[Sink]:
    records: dict[int, Record] = defaultdict(Record)
    log = AlertLog()

    def note(step: Step, time_s: float) -> None:
        log.add(step, time_s)
        for signal in step.signals:
            records[signal.subject_id].add_signal(signal, time_s)
        for vitals in step.vitals:
            if vitals.subject_id:
                records[vitals.subject_id].add_vitals(vitals, time_s)

    with path.open("w", encoding="utf-8", errors="replace") as file:
        yield note
        file.write(report(title, records, list(log.episodes.values())))


def report(title: str, records: dict[int, Record], alerts: Sequence[Episode] = ()) -> str:
    if not records:
        parts = [html.element("p", "Nobody was seen."), *_alerts(alerts)]
        return html.page(f"Breathing in {title}", parts)
    header = ["subject", "zone", "seen", "median rate", "time with a rate", "apneas"]
    parts = [html.table(header, (_overview(*entry) for entry in records.items())), *_alerts(alerts)]
    longest = sorted(
        records, key=lambda id_: (State.APNEA not in records[id_].states, -len(records[id_].times))
    )[:_MOST_PLOTTED]
    if len(longest) < len(records):
        parts.append(
            html.element("p", f"Plots are of the {_MOST_PLOTTED} with apneas or seen the longest.")
        )
    for id_, record in records.items():
        if id_ in longest or State.APNEA in record.states:
            parts.append(
                html.element("h2", f"Subject {id_}" + f": {record.zone}" * bool(record.zone))
            )
        if id_ in longest:
            parts.append(
                html.picture(timeline(record), f"States, waveform, rate and depth of subject {id_}")
            )
        if apneas := _apneas(record):
            parts.append(html.table(["last breath", "apnea from", "until"], apneas))
    return html.page(f"Breathing in {title}", parts)


def _alerts(episodes: Sequence[Episode]) -> list[str]:
    if not episodes:
        return [html.element("p", "There were no alerts.")]
    rows = (
        [
            one.alert.kind.value,
            str(one.alert.subject_id or ""),
            one.alert.zone,
            clock(one.onset_s),
            "the end" if one.end_s is None else clock(one.end_s),
            one.alert.detail,
        ]
        for one in episodes
    )
    header = ["alert", "subject", "zone", "from", "until", "detail"]
    return [html.element("h2", "Alerts"), html.table(header, rows)]


def _overview(id_: int, record: Record) -> list[str]:
    rates = np.array(record.numbers["rate_bpm"])
    rated = np.isfinite(rates)
    return [
        str(id_),
        record.zone,
        f"{clock(record.times[0])} to {clock(record.times[-1])}",
        f"{np.median(rates[rated]):.1f} /min" if rated.any() else "none",
        f"{rated.mean():.0%}",
        str(len(_apneas(record))),
    ]


def _apneas(record: Record) -> list[list[str]]:
    """One for each pause, however often the view was lost in it."""
    times, since = record.times, record.numbers["seconds_since_breath"]
    rows: list[list[str]] = []
    has_breathed = True
    for state, first, last in record.spells():
        if state is State.APNEA and has_breathed:
            breath = clock(times[first] - since[first]) if np.isfinite(since[first]) else ""
            rows.append([breath, clock(times[first]), ""])
        if state is State.APNEA:
            rows[-1][2] = clock(times[last])
        has_breathed = state is State.BREATHING or (has_breathed and state is not State.APNEA)
    return rows
