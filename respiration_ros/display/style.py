"""The words and colours for each state. Colour never carries the meaning alone."""

from math import isnan

from respiration_ros.core.records.status import Occupancy
from respiration_ros.core.records.subjects import Subject
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.output.text import printable

Colour = tuple[int, int, int]  # Red, green and blue run from 0 to 255.

COLOURS: dict[State, Colour] = {
    State.WARMING_UP: (150, 175, 200),
    State.BREATHING: (40, 200, 150),
    State.APNEA: (215, 30, 40),
    State.NO_BREATH_FOUND: (205, 120, 215),
    State.UNRELIABLE: (240, 185, 40),
    State.NO_SUBJECT: (140, 140, 140),
    State.NO_IMAGE: (140, 140, 140),
}
ALERT_COLOUR = COLOURS[State.APNEA]
OCCUPANCY_COLOURS: dict[Occupancy, Colour] = {
    Occupancy.EMPTY: (200, 200, 200),
    Occupancy.OCCUPIED: COLOURS[State.WARMING_UP],
    Occupancy.ALIVE: COLOURS[State.BREATHING],
    Occupancy.UNKNOWN: COLOURS[State.UNRELIABLE],
}


def state_of(vitals: Vitals | None) -> State:
    """Returns the state to show. A subject without vital signs is warming up."""
    return vitals.state if vitals else State.WARMING_UP


def name(subject: Subject) -> str:
    """Returns a subject's id and zone, as a label."""
    return f"{subject.id} {printable(subject.zone)}".strip()


def headline(vitals: Vitals | None) -> str:
    """Returns the rate while the subject is breathing, and otherwise the state in words."""
    if vitals and vitals.state is State.BREATHING:
        return f"{vitals.rate_bpm:.1f} /min"
    state = state_of(vitals)
    return "!! APNEA !!" if state is State.APNEA else state.value.replace("_", " ")


def detail(vitals: Vitals | None) -> str:
    """Returns the line under the headline: an apnea's length, a reason, or confidence and depth."""
    if vitals is None:
        return ""
    if vitals.state is State.APNEA and not isnan(vitals.seconds_since_breath):
        return f"no breath for {vitals.seconds_since_breath:.0f} s"
    if vitals.state is not State.BREATHING:
        return printable(vitals.reason)
    depth = "" if isnan(vitals.depth) else f", {vitals.pattern.name.lower()} depth"
    return f"confidence {vitals.confidence:.2f}{depth}"
