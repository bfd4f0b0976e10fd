"""The figures that a person asks for in the morning, for one place over some span."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from respiration_ros.core.records.reasons import Rhythm
from respiration_ros.report.clock import duration_text
from respiration_ros.report.events import PAUSE, REDUCED, Event
from respiration_ros.report.night import Night
from respiration_ros.report.places import Phase, Place

_SHORTEST_FOR_HOURLY_S = 300  # one pause in a minute does not make sixty an hour
_HOUR_S = 3600
WHY_NOT, LONGEST_PAUSE = "Why not", "Longest pause"
_PLAINER = {Rhythm.PAUSE.value: "waiting for the next breath"}


@dataclass(frozen=True)
class Summary:
    present_s: int
    measured_s: int
    unknown_s: int  # in which it is not known whether anybody was there
    breathless_s: int  # of `no_breath_found`
    rates: tuple[float, ...]  # the 5th, 50th and 95th percentiles; empty without any rate
    obstacles: list[tuple[str, int]]  # the commonest reasons for not measuring, with their seconds
    events: list[Event]

    @staticmethod
    def of(night: Night, place: Place, start: int = 0, end: int | None = None) -> "Summary":
        span = slice(start, night.duration_s if end is None else end)
        phases, rates = place.phases[span], place.numbers["rate_bpm"][span]
        rates = rates[np.isfinite(rates)]
        return Summary(
            int((phases >= Phase.NOT_MEASURED).sum()),
            int((phases > Phase.NOT_MEASURED).sum()),
            int((phases == Phase.UNKNOWN).sum()),
            int((phases == Phase.NO_BREATH_FOUND).sum()),
            tuple(np.percentile(rates, (5, 50, 95)).tolist()) if len(rates) else (),
            Counter(filter(None, place.reasons[span][phases == Phase.NOT_MEASURED])).most_common(3),
            [
                one
                for one in night.events
                if one.place is place
                and start <= min(round(one.time_s), night.duration_s - 1) < span.stop
            ],
        )

    @property
    def pauses(self) -> list[Event]:
        return [one for one in self.events if one.kind == PAUSE]

    @property
    def longest_pause(self) -> Event | None:
        return max(self.pauses, key=lambda one: one.duration_s, default=None)

    @property
    def reductions(self) -> list[Event]:
        return [one for one in self.events if one.kind == REDUCED]

    @property
    def alerts(self) -> list[Event]:
        return [one for one in self.events if one.is_alert]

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
        if self.measured_s < _SHORTEST_FOR_HOURLY_S:
            return f"{count}; too little was measured for an hourly figure"
        # The seconds around a pause are seldom measured, which raises the first figure.
        measured, present = (count * _HOUR_S / one for one in (self.measured_s, self.present_s))
        text = f"{count}, or {measured:.1f} an hour of measured time"
        return text + f" and {present:.1f} an hour of presence" * (present < 0.9 * measured)

    @property
    def alerts_text(self) -> str:
        kinds = Counter(one.kind for one in self.alerts)
        return ", ".join(f"{count} {kind}" for kind, count in kinds.items()) or "none"

    def lines(self) -> list[tuple[str, str]]:
        """Each figure after its name, for the page and the terminal alike."""
        present = duration_text(self.present_s) if self.present_s else "not seen"
        causes = ", ".join(
            f"{_PLAINER.get(why, why)} ({duration_text(seconds)})"
            for why, seconds in self.obstacles
        )
        longest = self.longest_pause
        lines = (
            (True, "Somebody was there", present),
            (self.unknown_s > 2, "Not known if anybody was", duration_text(self.unknown_s)),
            (self.present_s, "Measured", self.measured_text),
            (causes, WHY_NOT, causes),
            (self.breathless_s, "No breath was found for", duration_text(self.breathless_s)),
            (self.present_s, "Usual rate", self.rate_text),
            (self.present_s, "Pauses", self.pauses_text),
            (longest, LONGEST_PAUSE, longest.length_text if longest else ""),
            (True, "Alerts", self.alerts_text),
        )
        return [(name, text) for is_shown, name, text in lines if is_shown]


def hours(night: Night) -> list[tuple[int, int]]:
    """The start and end of each hour of the clock, or of the recording if there is no clock."""
    first = night.clock.at(0)
    to_next = _HOUR_S - 60 * first.minute - first.second
    edges = [0, *range(to_next, night.duration_s, _HOUR_S), night.duration_s]
    return list(pairwise(edges))
