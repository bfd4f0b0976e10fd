"""Each subject's last ten minutes."""

from collections import deque

from respiration_ros.core.records.vitals import State, Vitals

SPAN_S, STEP_S = 600, 5
# Of the states within one step, the one that comes last here is shown.
_GRAVITY = (
    *(State.BREATHING, State.WARMING_UP, State.NO_SUBJECT, State.UNRELIABLE, State.NO_IMAGE),
    *(State.NO_BREATH_FOUND, State.APNEA),
)


class StatusHistory:
    """Times are of the monotonic clock, since stamps may leap."""

    def __init__(self) -> None:
        self._steps: dict[int, deque[tuple[int, State, float]]] = {}

    def add(self, everybody: tuple[Vitals, ...], now: float) -> None:
        step = int(now // STEP_S)
        # A new dictionary, since the server's thread may be reading the old one.
        kept = {id_: one for id_, one in self._steps.items() if step - one[-1][0] < SPAN_S / STEP_S}
        for vitals in everybody:
            steps = kept.setdefault(vitals.subject_id, deque(maxlen=SPAN_S // STEP_S))
            if not steps or steps[-1][0] != step:
                steps.append((step, vitals.state, vitals.rate_bpm))
            elif _GRAVITY.index(vitals.state) >= _GRAVITY.index(steps[-1][1]):
                steps[-1] = step, vitals.state, vitals.rate_bpm
        self._steps = kept

    def of(self, subject_id: int, now: float) -> list[tuple[int, State, float]]:
        """The age in seconds, the state and the rate of each step, oldest first."""
        steps = list(self._steps.get(subject_id, ()))
        aged = [((int(now // STEP_S) - at) * STEP_S, state, rate) for at, state, rate in steps]
        return [one for one in aged if one[0] < SPAN_S]
