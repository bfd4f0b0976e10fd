"""Keeps each subject's states and rates of the last ten minutes, in bins of five seconds."""

from collections import deque

from respiration_ros.core.records.vitals import State, Vitals

SPAN_S = 600
BIN_S = 5
# A bin shows the most severe state that occurred in it. The most severe comes last here.
_SEVERITY = (
    State.BREATHING,
    State.WARMING_UP,
    State.NO_SUBJECT,
    State.UNRELIABLE,
    State.NO_IMAGE,
    State.NO_BREATH_FOUND,
    State.APNEA,
)


class StatusHistory:
    """The bins of each subject. `now` is on the monotonic clock, because stamps may jump."""

    def __init__(self) -> None:
        # A bin is its index since the clock's zero, a state and a rate.
        self._bins: dict[int, deque[tuple[int, State, float]]] = {}

    def add(self, everybody: tuple[Vitals, ...], now: float) -> None:
        index = int(now // BIN_S)
        # This builds a new dictionary, because the server's thread may be reading the old one.
        kept = {
            id_: bins for id_, bins in self._bins.items() if index - bins[-1][0] < SPAN_S / BIN_S
        }
        for vitals in everybody:
            bins = kept.setdefault(vitals.subject_id, deque(maxlen=SPAN_S // BIN_S))
            if not bins or bins[-1][0] != index:
                bins.append((index, vitals.state, vitals.rate_bpm))
            elif _SEVERITY.index(vitals.state) >= _SEVERITY.index(bins[-1][1]):
                bins[-1] = index, vitals.state, vitals.rate_bpm
        self._bins = kept

    def of(self, subject_id: int, now: float) -> list[tuple[int, State, float]]:
        """Returns each bin's age in seconds, state and rate in breaths a minute, oldest first."""
        bins = list(self._bins.get(subject_id, ()))
        aged = [((int(now // BIN_S) - index) * BIN_S, state, rate) for index, state, rate in bins]
        return [(age_s, state, rate) for age_s, state, rate in aged if age_s < SPAN_S]
