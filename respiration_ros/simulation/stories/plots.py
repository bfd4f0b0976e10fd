"""Draws a story at random, or lays an event over a recording."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.simulation.scene import Camera, Person, Scene
from respiration_ros.simulation.stories.events import EVENTS, Draft
from respiration_ros.simulation.stories.places import COT, PLACES
from respiration_ros.simulation.stories.story import Story

_FEED = ("cloth_over_lens", "knock", "nudge", "held_feed", "looping_feed")
_CARE = ("covered", "tucked_in", "carer_leans_over")
_ANYWHERE = (*_FEED, *_CARE, "lights_out", "night_vision", "pet", "fan", "nothing")
_OF_PLACE = {
    "cot": ("rolls_face_down", "carried_out", "carried_out", "put_down", "bedfellow"),
    "bed": ("rolls_face_down", "leaves", "leaves", "place_taken", "bedfellow"),
    "cabin": ("leaves", "carried_out", "put_down", "swaps_seats", "place_taken"),
    "robot": ("leaves", "turns_away", "place_taken"),
}
# Nobody does these once they have stopped breathing.
_NEED_BREATH = ("leaves", "swaps_seats", "place_taken", "put_down")
# A recording cannot be made to move its person.
OVER_FOOTAGE = (*_CARE, *_FEED, "bedfellow", "pet", "lights_out", "nothing")

_ORDINARY_SHARE = 0.5
_FOR_GOOD_S = 1000.0
# After the last event or the last breath: long enough for `unmonitored`, and to see that it lasts.
_AFTERMATH_S = 80.0


def random_story(seed: int) -> Story:
    random = np.random.default_rng([23, seed])
    place = list(PLACES)[seed % len(PLACES)]
    scene = replace(PLACES[place](random), seed=seed)
    draft = Draft(scene, random, scene.people[0], bool(random.random() < _ORDINARY_SHARE))
    names: list[str] = []
    time, spans = random.uniform(25, 32), list[tuple[float, float]]()
    for _ in range(random.integers(1, 4)):
        choices = _OF_PLACE[place] if random.random() < 0.45 else _ANYWHERE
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


def story_over(
    footage: Sequence[np.ndarray], fps: float, chest: Box, event: str, seed: int, name: str
) -> Story:
    """The person in the footage stops breathing before, during or after the event.

    Their last frame is then held, with fresh noise. `chest` is where they are.
    """
    random = np.random.default_rng([24, seed])
    height, width = footage[0].shape[:2]
    kind = "colour" if footage[0].ndim == 3 else "night"
    camera = Camera(kind=kind, width=width, height=height, fps=fps, noise=0.4)
    scene = Scene(
        seed=seed, camera=camera, people=(), zones=(COT,), setting="bare", footage=footage
    )
    # Lying across the picture, and large enough that a blanket hides all of them.
    head = float(np.clip(chest.size / height / 1.5, 0.22, 0.3))
    x, y = chest.centre / (width, height)
    pose = Person(x=x + 0.9 * head * height / width, y=y, head=head, angle_deg=90, infant=True)
    draft = Draft(scene, random, pose, ordinary=False)
    lasts_s = len(footage) / fps
    stop = random.uniform(0.6, 0.95) * lasts_s
    start = max(stop + random.choice([-15, -3, 15]), 0.55 * lasts_s)
    if event in EVENTS:
        EVENTS[event](draft, start)
    scene = replace(
        draft.scene,
        footage=footage[: round(stop * fps) + 1],
        duration_s=round(max(stop + _AFTERMATH_S, start + _AFTERMATH_S / 2)),
    )
    return Story(name=name, scene=scene, events=(event,), ordinary=False, filmed=(chest, stop))


def _can_happen(name: str, draft: Draft, earlier: Sequence[str]) -> bool:
    scene, pose = draft.scene, draft.pose
    lasting = [one.during for one in scene.blankets] + [one.during for one in scene.camera.faults]
    is_stuck = any(end == np.inf for _, end in lasting) and bool(scene.blankets)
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
        "covered": bool(scene.blankets) or bool(draft.main),
        "tucked_in": bool(scene.blankets) or bool(draft.main),
    }
    # A blanket that stays is not carried along, so nobody moves under it.
    moves = name not in (*_ANYWHERE, "bedfellow", "turns_away")
    return not (name in earlier or barred.get(name) or (moves and is_stuck))


def _stop_breathing(draft: Draft, names: Sequence[str], spans: list[tuple[float, float]]) -> float:
    """Before, during or after the last event. Returns when."""
    random, (start, end) = draft.random, spans[-1]
    time = random.choice([start - random.uniform(3, 18), random.uniform(start, end), end + 12])
    active = [until for name, (_, until) in zip(names, spans, strict=False) if name in _NEED_BREATH]
    time = max(time, 22, *(until + 15 for until in active))
    index = draft.main or 0
    if draft.main is None and (active or time > start):
        return start
    length_s = _FOR_GOOD_S if random.random() < 0.8 else random.uniform(20, 35)
    breathing = replace(draft.scene.people[index].breathing, holds=((time, length_s),))
    draft.change(index, breathing=breathing, limp_from=time)
    return float(time)
