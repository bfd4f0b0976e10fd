"""The figures that a person asks for in the morning, for one place over some span."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from respiration_ros.core.records.reasons import Rhythm
from respiration_ros.report.clock import duration_text
from respiration_ros.report.events import PAUSE, REDUCED, Event
from respiration_ros.report.night import Night
from respiration_ros.report.places import Place, PlaceState

_MIN_FOR_HOURLY_S = 300  # one pause in a minute does not make sixty an hour
_HOUR_S = 3600
WHY_NOT, LONGEST_PAUSE = "Why not", "Longest pause"
_PLAINER_REASONS = {Rhythm.PAUSE.value: "waiting for the next breath"}


@dataclass(frozen=True)
class Summary:
    """The time present and measured, the rate and the events of one place over some span."""

    present_s: int
    measured_s: int
    unknown_s: int  # in which it is not known whether anybody was there
    no_breath_s: int  # of `no_breath_found`
    rates: tuple[float, ...]  # the 5th, 50th and 95th percentiles; empty without any rate
    unmeasured_reasons: list[tuple[str, int]]  # the three commonest, with their seconds
    events: list[Event]

    @staticmethod
    def of(night: Night, place: Place, start: int = 0, end: int | None = None) -> "Summary":
        """Summarises the seconds from `start` up to `end`, which by default are the whole night."""
        span = slice(start, night.duration_s if end is None else end)
        states, rates = place.states[span], place.numbers["rate_bpm"][span]
        rates = rates[np.isfinite(rates)]
        return Summary(
            int((states >= PlaceState.NOT_MEASURED).sum()),
            int((states > PlaceState.NOT_MEASURED).sum()),
            int((states == PlaceState.UNKNOWN).sum()),
            int((states == PlaceState.NO_BREATH_FOUND).sum()),
            tuple(np.percentile(rates, (5, 50, 95)).tolist()) if len(rates) else (),
            Counter(
                filter(None, place.reasons[span][states == PlaceState.NOT_MEASURED])
            ).most_common(3),
            [
                event
                for event in night.events
                if event.place is place
                and start <= min(round(event.time_s), night.duration_s - 1) < span.stop
            ],
        )

    @property
    def pauses(self) -> list[Event]:
        return [event for event in self.events if event.kind == PAUSE]

    @property
    def longest_pause(self) -> Event | None:
        return max(self.pauses, key=lambda event: event.duration_s, default=None)

    @property
    def reductions(self) -> list[Event]:
        return [event for event in self.events if event.kind == REDUCED]

    @property
    def alerts(self) -> list[Event]:
        return [event for event in self.events if event.is_alert]

    @property
    def measured_text(self) -> str:
        # Rounded down, so that 100% means all of it.
        share = 100 * self.measured_s // self.present_s if self.present_s else 0
        return f"{duration_text(self.measured_s)} ({share}%)"

    @property
    def rate_text(self) -> str:
        if not self.rates:
            return "no rate"
        low, usual, high = self.rates
        return f"{usual:.1f} /min, mostly {low:.1f} to {high:.1f}"

    @property
    def pauses_text(self) -> str:
        count = len(self.pauses)
        if not count:
            return "none in the measured time" if self.rates else "cannot tell"
        if self.measured_s < _MIN_FOR_HOURLY_S:
            return f"{count}; too little was measured for an hourly figure"
        # The seconds around a pause are seldom measured, which raises the first figure.
        measured, present = (
            count * _HOUR_S / span_s for span_s in (self.measured_s, self.present_s)
        )
        text = f"{count}, or {measured:.1f} an hour of measured time"
        if present < 0.9 * measured:
            text += f" and {present:.1f} an hour of presence"
        return text

    @property
    def alerts_text(self) -> str:
        kinds = Counter(event.kind for event in self.alerts)
        return ", ".join(f"{count} {kind}" for kind, count in kinds.items()) or "none"

    def lines(self) -> list[tuple[str, str]]:
        """Returns the name and the text of each figure, for the page and the terminal alike."""
        present = duration_text(self.present_s) if self.present_s else "not seen"
        causes = ", ".join(
            f"{_PLAINER_REASONS.get(reason, reason)} ({duration_text(seconds)})"
            for reason, seconds in self.unmeasured_reasons
        )
        longest = self.longest_pause
        lines = (
            (True, "Somebody was there", present),
            (self.unknown_s > 2, "Not known if anybody was", duration_text(self.unknown_s)),
            (self.present_s, "Measured", self.measured_text),
            (causes, WHY_NOT, causes),
            (self.no_breath_s, "No breath was found for", duration_text(self.no_breath_s)),
            (self.present_s, "Usual rate", self.rate_text),
            (self.present_s, "Pauses", self.pauses_text),
            (longest, LONGEST_PAUSE, longest.length_text if longest else ""),
            (True, "Alerts", self.alerts_text),
        )
        return [(name, text) for is_shown, name, text in lines if is_shown]


def hours(night: Night) -> list[tuple[int, int]]:
    """Returns the start and end of each hour of the clock, or else of the recording."""
    first = night.clock.at(0)
    to_next = _HOUR_S - 60 * first.minute - first.second
    edges = [0, *range(to_next, night.duration_s, _HOUR_S), night.duration_s]
    return list(pairwise(edges))
