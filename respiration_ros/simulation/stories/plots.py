"""Draws a story at random, or lays an event over a recording."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.simulation.scene import Camera, Person, Scene
from respiration_ros.simulation.stories.events import EVENTS, Draft
from respiration_ros.simulation.stories.places import COT, PLACES
from respiration_ros.simulation.stories.story import Story

_CAMERA_EVENTS = ("cloth_over_lens", "knock", "nudge", "held_feed", "looping_feed")
_CARE_EVENTS = ("covered", "tucked_in", "carer_leans_over")
_EVENTS_ANYWHERE = (
    *_CAMERA_EVENTS,
    *_CARE_EVENTS,
    "lights_out",
    "night_vision",
    "pet",
    "fan",
    "nothing",
)
# An event that is listed twice is drawn twice as often.
_EVENTS_BY_PLACE = {
    "cot": ("rolls_face_down", "carried_out", "carried_out", "put_down", "bedfellow"),
    "bed": ("rolls_face_down", "leaves", "leaves", "place_taken", "bedfellow"),
    "cabin": ("leaves", "carried_out", "put_down", "swaps_seats", "place_taken"),
    "robot": ("leaves", "turns_away", "place_taken"),
}
# The person must still be breathing during these events.
_NEED_BREATH = ("leaves", "swaps_seats", "place_taken", "put_down")
# The events that can be laid over a recording, whose person cannot be made to move.
FOOTAGE_EVENTS = (*_CARE_EVENTS, *_CAMERA_EVENTS, "bedfellow", "pet", "lights_out", "nothing")

_ORDINARY_SHARE = 0.5
_ENDLESS_HOLD_S = 1000.0
# How long a story goes on after its last event or breath. That is long enough for an `unmonitored`
# alert to be raised, and to see that it stays.
_AFTERMATH_S = 80.0


def random_story(seed: int) -> Story:
    """Returns the story of a seed: a place, up to three events, and perhaps a stop in breathing.

    Consecutive seeds take the places in turn. About half of the stories are ordinary.
    """
    random = np.random.default_rng([23, seed])
    place = list(PLACES)[seed % len(PLACES)]
    scene = replace(PLACES[place](random), seed=seed)
    draft = Draft(scene, random, scene.people[0], bool(random.random() < _ORDINARY_SHARE))
    names: list[str] = []
    time, spans = random.uniform(25, 32), list[tuple[float, float]]()
    for _ in range(random.integers(1, 4)):
        choices = _EVENTS_BY_PLACE[place] if random.random() < 0.45 else _EVENTS_ANYWHERE
        name = str(random.choice(choices))
        if draft.main is None or not _can_happen(name, draft, names):
            continue
        end = EVENTS[name](draft, time) if name in EVENTS else time
        names, spans = [*names, name], [*spans, (time, end)]
        time = end + random.uniform(5, 15)
    spans = spans or [(time, time)]
    last = spans[-1][1]
    if not draft.ordinary and random.random() < 0.8:
        last = max(last, _stop_breathing(draft, names, spans))
    armed = place == "cabin" and not draft.ordinary and random.random() < 0.5
    return Story(
        name=f"{place}:{seed}",
        scene=replace(draft.scene, duration_s=round(last + _AFTERMATH_S)),
        events=tuple(names) or ("nothing",),
        ordinary=draft.ordinary,
        armed=armed,
    )


def story_over_footage(
    footage: Sequence[np.ndarray], fps: float, chest: Box, event: str, seed: int, name: str
) -> Story:
    """Returns a story that lays one of the events FOOTAGE_EVENTS over a recording of an infant.

    `footage` is 8-bit images, height x width or x 3, at `fps`, and `chest` is where the infant is,
    in pixels. They stop breathing before, during or after the event: the footage is cut there, and
    its last frame is held with fresh noise.
    """
    random = np.random.default_rng([24, seed])
    height, width = footage[0].shape[:2]
    kind = "colour" if footage[0].ndim == 3 else "night"
    camera = Camera(kind=kind, width=width, height=height, fps=fps, noise=0.4)
    scene = Scene(
        seed=seed, camera=camera, people=(), zones=(COT,), setting="bare", footage=footage
    )
    # The infant is taken to lie across the image, and to be so large that a blanket covers them.
    head = float(np.clip(chest.size / height / 1.5, 0.22, 0.3))
    x, y = chest.centre / (width, height)
    pose = Person(x=x + 0.9 * head * height / width, y=y, head=head, angle_deg=90, infant=True)
    draft = Draft(scene, random, pose, ordinary=False)
    footage_s = len(footage) / fps
    stop = random.uniform(0.6, 0.95) * footage_s
    start = max(stop + random.choice([-15, -3, 15]), 0.55 * footage_s)
    if event in EVENTS:
        EVENTS[event](draft, start)
    scene = replace(
        draft.scene,
        footage=footage[: round(stop * fps) + 1],
        duration_s=round(max(stop + _AFTERMATH_S, start + _AFTERMATH_S / 2)),
    )
    return Story(name=name, scene=scene, events=(event,), ordinary=False, filmed=(chest, stop))


def _can_happen(name: str, draft: Draft, earlier: Sequence[str]) -> bool:
    """Says whether an event suits the person, the camera and the `earlier` events."""
    scene, pose = draft.scene, draft.pose
    spans = [blanket.during for blanket in scene.blankets]
    spans += [fault.during for fault in scene.camera.faults]
    is_stuck = any(end == np.inf for _, end in spans) and bool(scene.blankets)
    crowded = len(scene.people) > 1 and ("swaps_seats" in earlier or "bedfellow" in earlier)
    barred = {
        "put_down": bool(earlier) or not pose.infant,
        "carried_out": not pose.infant,
        "leaves": pose.infant,
        "place_taken": pose.infant,
        "swaps_seats": pose.infant or bool(scene.pets),
        "pet": crowded,
        "bedfellow": bool(scene.pets),
        "rolls_face_down": pose.face_down,
        "lights_out": scene.camera.kind == "thermal",
        "night_vision": scene.camera.kind != "colour",
        # A blanket is drawn over the first person only, and not over one who took their place.
        "covered": bool(scene.blankets) or bool(draft.main),
        "tucked_in": bool(scene.blankets) or bool(draft.main),
    }
    # A blanket that stays is not carried along, so nobody moves under it.
    moves_person = name not in (*_EVENTS_ANYWHERE, "bedfellow", "turns_away")
    return not (name in earlier or barred.get(name) or (moves_person and is_stuck))


def _stop_breathing(draft: Draft, names: Sequence[str], spans: list[tuple[float, float]]) -> float:
    """Stops the main person's breathing before, during or after the last event, and returns when.

    Somebody who has left by then, or leaves by themselves, breathes on; the last event's start is
    returned instead.
    """
    random, (start, end) = draft.random, spans[-1]
    time = random.choice([start - random.uniform(3, 18), random.uniform(start, end), end + 12])
    breathing_until = [
        until for name, (_, until) in zip(names, spans, strict=False) if name in _NEED_BREATH
    ]
    time = max(time, 22, *(until + 15 for until in breathing_until))
    index = draft.main or 0
    if draft.main is None and (breathing_until or time > start):
        return start
    length_s = _ENDLESS_HOLD_S if random.random() < 0.8 else random.uniform(20, 35)
    breathing = replace(draft.scene.people[index].breathing, holds=((time, length_s),))
    draft.change_person(index, breathing=breathing, limp_from=time)
    return float(time)
