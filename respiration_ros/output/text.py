"""Vital signs in words, for a terminal."""

from collections import Counter, defaultdict
from math import isnan

import numpy as np

from respiration_ros.core.records.status import Alert, ZoneStatus
from respiration_ros.core.records.vitals import State, Vitals

SIMULATED = "The source is simulated: these are not real people."
NOTICE = "respiration_ros is not a medical device."


def printable(text: str) -> str:
    """Users' text cannot start a new line or steer the terminal."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def who(vitals: Vitals) -> str:
    if not vitals.subject_id:
        return "-"
    return f"subject {vitals.subject_id}" + (f" ({printable(vitals.zone)})" if vitals.zone else "")


def line(vitals: Vitals, time_s: float) -> str:
    parts = [f"{time_s:6.1f} s", who(vitals), vitals.state.value]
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
    whose = [f"subject {alert.subject_id}"] * bool(alert.subject_id) + [alert.zone] * bool(
        alert.zone
    )
    return printable(f"{', '.join([alert.kind.value, *whose])}: {alert.detail}")


def alert_line(alert: Alert) -> str:
    return f"alert {alert.id} {'begins' if alert.active else 'ends'}: {alert_words(alert)}"


def zone_words(zone: ZoneStatus) -> str:
    return f"{printable(zone.name)}: " * bool(zone.name) + zone.occupancy.value


class RunSummary:
    def __init__(self) -> None:
        self._states: dict[str, Counter[str]] = defaultdict(Counter)
        self._rates: dict[str, Counter[float]] = defaultdict(Counter)

    def add(self, vitals: Vitals) -> None:
        label = vitals.state.value + (f" ({vitals.reason})" if vitals.reason else "")
        self._states[who(vitals)][label] += 1
        if vitals.state is State.BREATHING:
            self._rates[who(vitals)][round(vitals.rate_bpm, 1)] += 1

    def lines(self) -> list[str]:
        lines = []
        for name, states in self._states.items():
            if name == "-":
                said = {k: n for k, n in states.items() if k != State.WARMING_UP.value}
                for label, reports in said.items():
                    words = "nobody in view" if label == State.NO_SUBJECT.value else label
                    lines.append(f"{words} in {reports} of the reports")
                if not said and len(self._states) == 1:
                    lines.append(
                        "nobody was found, but it was too early to say that nobody is there"
                    )
                continue
            rate = "no rate"
            if rates := list(self._rates[name].elements()):
                low, middle, high = np.percentile(rates, [5, 50, 95])
                rate = f"{middle:.1f} /min (median; mostly {low:.1f} to {high:.1f})"
            spent = ", ".join(f"{state} {seconds} s" for state, seconds in states.most_common())
            lines += [f"{name}: {rate}", f"  {spent}"]
        return lines
