"""What can happen in a story.

Each event takes a Draft and its own starting time in seconds, and changes the draft's scene. It
returns the time at which it is over, including any time that it is given to settle.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from respiration_ros.simulation.camera.faults import TURN_S
from respiration_ros.simulation.people.actor import ROLL_S
from respiration_ros.simulation.scene import Blanket, Fault, FaultKind, Move, Person, Pet, Scene
from respiration_ros.simulation.stories.places import adult


@dataclass
class Draft:
    """A story's scene while events are being added to it.

    The events happen to one main person: at first `scene.people[0]`, or whoever the footage shows.
    A `side` is -1 for the left of the image and 1 for the right.
    """

    scene: Scene
    random: np.random.Generator
    pose: Person  # the main person's position and size after the events so far
    ordinary: bool  # nothing in the story may call for an alert
    main: int | None = 0  # the main person's index in the scene; None once they are out of view

    @property
    def middle(self) -> tuple[float, float]:
        """The centre of the main person's head and trunk, as fractions of the image."""
        pose, angle = self.pose, np.radians(self.pose.angle_deg)
        reach = (0.9 if pose.infant else 1.3) * pose.head
        return pose.x - reach * np.sin(angle) / self.aspect, pose.y + reach * np.cos(angle)

    @property
    def aspect(self) -> float:
        return self.scene.camera.width / self.scene.camera.height

    def add(self, **more: tuple[Any, ...]) -> None:
        """Appends to tuple fields of the scene, such as `people` or `pets`."""
        joined: dict[str, Any] = {name: getattr(self.scene, name) + more[name] for name in more}
        self.scene = replace(self.scene, **joined)

    def change_person(self, index: int, **changes: Any) -> None:
        people = list(self.scene.people)
        people[index] = replace(people[index], **changes)
        self.scene = replace(self.scene, people=tuple(people))

    def add_move(self, index: int, move: Move) -> None:
        self.change_person(index, moves=(*self.scene.people[index].moves, move))

    def blocking_span(self, start: float) -> tuple[float, float]:
        """Draws how long something blocks the view. In an ordinary story it is always soon over."""
        is_permanent = not self.ordinary and self.random.random() < 0.6
        return start, np.inf if is_permanent else start + self.random.uniform(8, 25)

    def walking_span(self, start: float) -> tuple[float, float]:
        """Draws the span of one walk into, out of or across the image."""
        return start, start + self.random.uniform(2, 4.5)

    def x_outside(self, person: Person, side: float) -> float:
        """Returns an x beyond that side of the image, at which nothing of the person shows."""
        return 0.5 + side * (0.5 + (6.5 if person.angle_deg else 2.5) * person.head / self.aspect)

    def nearer_side(self) -> float:
        return float(np.sign(self.middle[0] - 0.5 + self.random.normal(0, 0.05)))

    def enter(self, person: Person, start: float, side: float) -> float:
        """Adds somebody who walks in to where `person` is, and returns the time of arrival."""
        move = Move(self.walking_span(start), person.x, person.y, person.angle_deg)
        x = self.x_outside(person, side)
        self.add(people=(replace(person, x=x, moves=(move,), present=(start, np.inf)),))
        return move.during[1]

    def leave(self, index: int, start: float, side: float) -> float:
        """Makes a person leave the image, and returns the time at which they are gone."""
        person, during = self.scene.people[index], self.walking_span(start)
        last = person.moves[-1] if person.moves else person
        angle_deg = last.angle_deg + self.random.uniform(-20, 20)
        x = self.x_outside(replace(person, angle_deg=angle_deg), side)
        scale = self.random.uniform(0.9, 1.2)
        self.add_move(index, Move(during, x, last.y - 0.08, angle_deg, scale))
        self.change_person(index, present=(person.present[0], during[1]))
        return during[1]

    def carer(self, heads_aside: float) -> Person:
        """Draws an adult near the camera, `heads_aside` head heights right of the main person."""
        head, (x, y) = self.random.uniform(0.27, 0.36), self.middle
        x += heads_aside * head / self.aspect
        y = max(y - self.random.uniform(0.3, 1.2) * head, 0.6 * head)
        return replace(adult(self.random, x, y, head), glances=0.6, lean_deg=0.4)


def _end_of(span: tuple[float, float]) -> float:
    """Returns when the next event may follow, which for an endless span is 10 s after its start."""
    return span[1] if span[1] < np.inf else span[0] + 10


def _covered(draft: Draft, start: float) -> float:
    pose, random = draft.pose, draft.random
    moves_with_breath = draft.main is not None and not draft.scene.footage and random.random() < 0.5
    # A blanket that shows the breath calls for no alert, so it stays even in an ordinary story.
    during = (start, np.inf) if moves_with_breath else draft.blocking_span(start)
    angle_deg = pose.angle_deg + random.uniform(-8, 8)
    lift_px = pose.chest_px * random.uniform(0.7, 1)
    blanket = Blanket(
        during=during,
        centre=draft.middle,
        size=(3.2 * pose.head, (4.2 if pose.infant else 5) * pose.head),
        angle_deg=angle_deg,
        lift_px=lift_px if moves_with_breath else 0.0,
    )
    draft.add(blankets=(blanket,))
    return _end_of(blanket.during) + 3


def _rolls_face_down(draft: Draft, start: float) -> float:
    draft.change_person(draft.main or 0, rolls_at=start)
    return start + ROLL_S


def _leaves(draft: Draft, start: float) -> float:
    index, draft.main = draft.main or 0, None
    return draft.leave(index, start, draft.nearer_side())


def _carried_out(draft: Draft, start: float) -> float:
    index, draft.main, side = draft.main or 0, None, draft.nearer_side()
    carer, pose = draft.carer(side * draft.random.uniform(1.2, 1.8)), draft.pose
    during = draft.walking_span(draft.enter(carer, start, side) + draft.random.uniform(1, 5))
    across = draft.x_outside(replace(pose, angle_deg=90), side) - pose.x
    turned = pose.angle_deg * draft.random.uniform(0.5, 1)
    draft.add_move(index, Move(during, pose.x + across, pose.y - 0.05, turned, 1.25))
    draft.add_move(-1, Move(during, carer.x + across, carer.y))
    draft.change_person(index, present=(draft.scene.people[index].present[0], during[1]))
    draft.change_person(-1, present=(start, during[1]))
    return during[1]


def _put_down(draft: Draft, start: float) -> float:
    """A carer brings the main person in, so the place is empty until this event."""
    side, pose = draft.nearer_side(), draft.pose
    carer = draft.carer(side * draft.random.uniform(1.2, 1.8))
    across = draft.x_outside(replace(pose, angle_deg=90), side) - pose.x
    during = draft.walking_span(start)
    arrival = (Move(during, pose.x, pose.y, pose.angle_deg),)
    draft.change_person(0, x=pose.x + across, moves=arrival, present=(start, np.inf))
    arrival = (Move(during, carer.x, carer.y),)
    draft.add(people=(replace(carer, x=carer.x + across, moves=arrival, present=(start, np.inf)),))
    return draft.leave(-1, during[1] + draft.random.uniform(2, 8), side)


def _swaps_seats(draft: Draft, start: float) -> float:
    pose, during = draft.pose, draft.walking_span(start)
    draft.pose = replace(pose, x=1 - pose.x)
    draft.add_move(draft.main or 0, Move(during, draft.pose.x, pose.y, pose.angle_deg))
    if draft.random.random() < 0.6:
        other = adult(draft.random, draft.pose.x, 0.33, 0.2)
        draft.add(people=(replace(other, moves=(Move(during, pose.x, other.y),)),))
    return during[1]


def _place_taken(draft: Draft, start: float) -> float:
    """The main person leaves, and an adult who takes their place becomes the main person."""
    pose, side = draft.pose, draft.nearer_side()
    left_at = _leaves(draft, start)
    draft.pose = adult(draft.random, pose.x, pose.y, pose.head, pose.angle_deg)
    draft.main = len(draft.scene.people)
    return draft.enter(draft.pose, left_at + draft.random.uniform(0, 10), side) + 15


def _carer_leans_over(draft: Draft, start: float) -> float:
    random, side = draft.random, draft.random.choice([-1.0, 1.0])
    carer = replace(draft.carer(random.uniform(-0.8, 0.8)), face_down=random.random() < 0.25)
    arrived_at = draft.enter(carer, start, side)
    return draft.leave(-1, arrived_at + random.uniform(5, 25), side)


def _tucked_in(draft: Draft, start: float) -> float:
    """A carer leans over, a blanket is pulled on, and the carer leaves."""
    return max(_carer_leans_over(draft, start), _covered(draft, start + 5))


def _bedfellow(draft: Draft, start: float) -> float:
    pose = draft.pose
    head = 1.1 * pose.head if pose.infant else pose.head
    y = pose.y + np.copysign(draft.random.uniform(1.9, 2.3) * head, 0.55 - pose.y)
    other = adult(draft.random, pose.x, y, head, 90 * np.sign(pose.angle_deg))
    return draft.enter(other, start, -np.sign(pose.angle_deg)) + 15


def _pet(draft: Draft, start: float) -> float:
    (x, y), random = draft.middle, draft.random
    lying = abs(draft.pose.angle_deg) > 45
    centre = (x, y + np.copysign(0.36, 0.55 - y)) if lying else (1 - x, 0.75)
    rate_bpm, lift_px = random.uniform((20, 1), (30, 2))
    draft.add(pets=(Pet(arrives_at=start, centre=centre, rate_bpm=rate_bpm, lift_px=lift_px),))
    return start + 15


def _fan(draft: Draft, start: float) -> float:
    """The fan runs throughout the scene, whenever the event starts."""
    draft.add(movers=("fan",))
    return start + 10


def _fault(kind: FaultKind, draft: Draft, start: float) -> float:
    is_permanent = kind in (FaultKind.NUDGE, FaultKind.TURN, FaultKind.NIGHT_VISION)
    during = (start, np.inf) if is_permanent else draft.blocking_span(start)
    fault = Fault(kind, during, running_clock=draft.random.random() < 0.5)
    camera = replace(draft.scene.camera, faults=(*draft.scene.camera.faults, fault))
    draft.scene = replace(draft.scene, camera=camera)
    if kind is FaultKind.TURN:
        draft.main = None
        return start + TURN_S
    return _end_of(fault.during)


EVENTS: dict[str, Callable[[Draft, float], float]] = {
    "covered": _covered,
    "tucked_in": _tucked_in,
    "rolls_face_down": _rolls_face_down,
    "leaves": _leaves,
    "carried_out": _carried_out,
    "put_down": _put_down,
    "swaps_seats": _swaps_seats,
    "place_taken": _place_taken,
    "carer_leans_over": _carer_leans_over,
    "bedfellow": _bedfellow,
    "pet": _pet,
    "fan": _fan,
    **{kind.value: partial(_fault, kind) for kind in FaultKind},
}
