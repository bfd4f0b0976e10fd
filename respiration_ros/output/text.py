"""Puts vital signs, zones and alerts in words, for a terminal."""

from collections import Counter, defaultdict
from math import isnan

import numpy as np

from respiration_ros.core.records.status import Alert, ZoneStatus
from respiration_ros.core.records.vitals import State, Vitals

SIMULATED = "The source is simulated: these are not real people."
NOTICE = "respiration_ros is not a medical device."
_NOBODY = "-"  # This labels the vital signs that have no subject.


def printable(text: str) -> str:
    """Escapes control characters, so that users' text cannot start a line or steer the terminal."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def _subject_label(vitals: Vitals) -> str:
    if not vitals.subject_id:
        return _NOBODY
    return f"subject {vitals.subject_id}" + (f" ({printable(vitals.zone)})" if vitals.zone else "")


def vitals_line(vitals: Vitals, time_s: float) -> str:
    """Describes vital signs in one line, which starts with `time_s`."""
    parts = [f"{time_s:6.1f} s", _subject_label(vitals), vitals.state.value]
    if vitals.state is State.BREATHING:
        parts += [f"{vitals.rate_bpm:.1f} /min", f"confidence {vitals.confidence:.2f}"]
    if not isnan(vitals.depth):
        parts.append(f"depth {vitals.depth:.2f} ({vitals.pattern.name.lower()})")
    if vitals.state is State.APNEA:
        parts.append(f"last breath {vitals.seconds_since_breath:.0f} s ago")
    if not isnan(vitals.skin_temperature_c):
        parts.append(f"skin {vitals.skin_temperature_c:.1f} C")
    if vitals.reason:
        parts.append(f"({vitals.reason})")
    if vitals.attendant_present:
        parts.append("attendant present")
    return "  ".join(parts)


def alert_words(alert: Alert) -> str:
    """Describes an alert as "kind, subject, zone: detail", without the parts that it lacks."""
    parts = [alert.kind.value]
    if alert.subject_id:
        parts.append(f"subject {alert.subject_id}")
    if alert.zone:
        parts.append(alert.zone)
    return printable(f"{', '.join(parts)}: {alert.detail}")


def alert_line(alert: Alert) -> str:
    """Says that an alert begins or ends, for a log."""
    return f"alert {alert.id} {'begins' if alert.active else 'ends'}: {alert_words(alert)}"


def zone_words(zone: ZoneStatus) -> str:
    """Describes a zone as "name: occupancy", or by its occupancy alone if it has no name."""
    occupancy = zone.occupancy.value
    return f"{printable(zone.name)}: {occupancy}" if zone.name else occupancy


class RunSummary:
    """Counts each subject's states and rates over a run, for the summary at its end."""

    def __init__(self) -> None:
        self._states: dict[str, Counter[str]] = defaultdict(Counter)
        self._rates: dict[str, Counter[float]] = defaultdict(Counter)

    def add(self, vitals: Vitals) -> None:
        label = vitals.state.value + (f" ({vitals.reason})" if vitals.reason else "")
        self._states[_subject_label(vitals)][label] += 1
        if vitals.state is State.BREATHING:
            self._rates[_subject_label(vitals)][round(vitals.rate_bpm, 1)] += 1

    def lines(self) -> list[str]:
        """Returns each subject's median rate and seconds in each state, as lines of text."""
        lines = []
        for name, states in self._states.items():
            if name == _NOBODY:
                lines += self._lines_about_nobody(states)
                continue
            rate = "no rate"
            if rates := list(self._rates[name].elements()):
                low, middle, high = np.percentile(rates, [5, 50, 95])
                rate = f"{middle:.1f} /min (median; mostly {low:.1f} to {high:.1f})"
            spent = ", ".join(f"{state} {seconds} s" for state, seconds in states.most_common())
            lines += [f"{name}: {rate}", f"  {spent}"]
        return lines

    def _lines_about_nobody(self, states: Counter[str]) -> list[str]:
        lines = []
        for label, seconds in states.items():
            if label == State.NO_SUBJECT.value:
                lines.append(f"Nobody was in view for {seconds} s.")
            elif label != State.WARMING_UP.value:
                lines.append(f"For {seconds} s nobody was found, and the state was {label}.")
        if not lines and len(self._states) == 1:
            return ["Nobody was found, but it was too early to say that nobody is there."]
        return lines
