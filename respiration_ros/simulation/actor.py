"""One drawn person, breathing and moving."""

import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.simulation import body, head
from respiration_ros.simulation.breaths import true_breaths
from respiration_ros.simulation.motions import eased, episodes, wobble
from respiration_ros.simulation.painter import Painter
from respiration_ros.simulation.scene import Scene
from respiration_ros.simulation.sprite import Sprite, bent, rigid


def true_regions(placement: np.ndarray, unit_px: float, half_width: float) -> tuple[Box, Box]:
    """The boxes around a drawn face and chest."""

    def around(half: float, top: float, bottom: float) -> Box:
        middle, slope = (top + bottom) / 2, np.abs(placement[:2, :2]) * unit_px
        centre = placement[:2] @ (0, middle * unit_px, 1)
        reach = np.hypot(*(slope * (half, bottom - middle)).T)
        return Box.around(np.array([centre - reach, centre + reach]))

    return around(0.4, -0.52, 0.54), around(1.1 * half_width, 0.6, body.HIP_Y)


class Actor:
    def __init__(self, scene: Scene, index: int) -> None:
        self._person = person = scene.people[index]
        self._camera = camera = scene.camera
        self._unit = unit = person.head * camera.height
        self._breaths = true_breaths(scene, index)
        self._warmth = self._breaths.nostril_warmth()
        random = scene.random(2, index)

        def canvas(extent: tuple[float, ...], detail: float) -> Painter:
            return Painter(camera.kind, extent, max(unit, detail))

        skin = head.random_skin(random)
        face = canvas(head.HEAD_EXTENT, 96)
        nostrils = head.paint_head(face, person, skin, random)
        self._head = Sprite(face, unit)
        self._nostrils = self._head.resampled(nostrils) * person.nostril_k
        # Nothing far below the image's edge is ever seen, and painting it is slow.
        reach = (1.2 - person.y) / person.head if person.angle_deg == 0 else np.inf
        trunk = canvas((*body.BODY_EXTENT[:3], min(body.BODY_EXTENT[3], max(reach, 1))), 48)
        self._half_width = body.paint_body(trunk, person, skin, random)
        self._body = Sprite(trunk, unit)
        hand, board = canvas(body.HAND_EXTENT, 48), canvas(body.BOARD_EXTENT, 24)
        body.paint_hand(hand, skin, random)
        body.paint_board(board, random)
        self._hand, self._board = Sprite(hand, unit), Sprite(board, unit)

        x, y = self._body.coordinates()
        rise = np.exp(-(((y - random.uniform(1.1, 1.6)) / 1.1) ** 2) - (x / 1.25) ** 4)
        self._chest_field = np.dstack([0.3 * x * rise, -rise]).astype(np.float32)
        x, y = self._head.coordinates()
        self._turn_field = np.dstack([np.exp(-((x / 0.3) ** 2)) * unit, 0 * x]).astype(np.float32)
        self._head_follows = random.uniform(0, person.head_follows)
        self._sway = wobble(random, 0.15, 0.45, tones=1)
        # Living people never hold quite still.
        alive = person.breathing.rate_bpm > 0
        self._restless_px = 0.003 * unit * alive
        self._restless = wobble(random, 0.01, 0.12), wobble(random, 0.02, 0.3)
        self._turns = episodes(random, scene.duration_s, every_s=14, lasting_s=4)
        self._reaches = episodes(random, scene.duration_s, every_s=9, lasting_s=3.5)

    def draw(self, image: np.ndarray, time: float) -> None:
        person = self._person
        if not person.present[0] <= time < person.present[1]:
            return
        chest_px = person.chest_px * float(
            np.interp(time, self._breaths.times, self._breaths.volume)
        )
        placement = self._placement(time)
        self._body.draw(image, placement, bent(self._body.layer, self._chest_field, chest_px))
        if not person.hidden:
            self._draw_head(image, placement, time, chest_px)
        self._draw_before_chest(image, placement, time)

    def regions(self, time: float) -> tuple[Box, Box]:
        """The true face and chest, for training."""
        return true_regions(self._placement(time), self._unit, self._half_width)

    def torso_mask(self, time: float) -> np.ndarray:
        """1 where the chest moves with the breath and nothing hides it, for training."""
        mask = np.zeros((self._camera.height, self._camera.width, 1), np.float32)
        moving = self._body.layer[..., -1] * (self._chest_field[..., 1] < -0.25)
        self._body.draw(mask, self._placement(time), np.dstack([moving, moving]))
        hidden = np.zeros((*mask.shape[:2], self._body.layer.shape[2] - 1), np.float32)
        self._draw_before_chest(hidden, self._placement(time), time)
        return mask[..., 0] * (hidden[..., 0] == 0)

    def _draw_before_chest(self, image: np.ndarray, placement: np.ndarray, time: float) -> None:
        person, unit = self._person, self._unit
        progress, side = self._reaches(time)
        if person.hands and 0 < progress < 1:
            out = np.sin(np.pi * progress)
            at = np.array([side * (1.3 - 1.9 * out), 4.2 - 2.8 * out**0.5]) * unit
            self._hand.draw(image, placement @ rigid(shift=at) @ np.diag([side, 1, 1]))
        if person.covered:
            raised = eased(time - person.covered[0]) - eased(time - person.covered[1])
            lowered = (0, (1 - raised) * 1.5 * self._camera.height)
            self._board.draw(image, self._seat(time) @ rigid(shift=lowered))

    def _seat(self, time: float) -> np.ndarray:
        person, x = self._person, self._person.x
        if person.walks_to is not None:
            x = float(np.interp(time, person.present, (x, person.walks_to)))
        at = (x * self._camera.width, person.y * self._camera.height)
        return rigid(np.radians(person.angle_deg), at)

    def _placement(self, time: float) -> np.ndarray:
        """The seat, with the trunk leaning about the hips."""
        person, hip = self._person, body.HIP_Y * self._unit
        lean_px = person.sway_px * self._sway(time) + self._restless_px * self._restless[0](time)
        lift_px = 0.3 * person.sway_px * self._sway(time)
        for number, start in enumerate(person.fidgets):
            progress = eased((time - start) / 3)
            lean_px += (
                (-1) ** number * self._unit * (0.35 * progress + 0.3 * np.sin(4 * np.pi * progress))
            )
            lift_px += 0.25 * self._unit * np.sin(np.pi * progress) ** 2
        return self._seat(time) @ rigid(lean_px / hip, (0, hip - lift_px)) @ rigid(shift=(0, -hip))

    def _draw_head(
        self, image: np.ndarray, placement: np.ndarray, time: float, chest_px: float
    ) -> None:
        layer = self._head.layer
        if self._camera.kind == "thermal":
            layer = layer.copy()
            layer[..., 0] += self._nostrils * np.interp(time, self._breaths.times, self._warmth)
        progress, side = self._turns(time)
        turn = side * (eased(4 * progress) - eased(4 * progress - 3)) * self._person.head_turns
        shift = (
            0.08 * self._unit * turn + self._restless_px * self._restless[1](time),
            -self._head_follows * chest_px,
        )
        self._head.draw(
            image, placement @ rigid(0.1 * turn, shift), bent(layer, self._turn_field, 0.13 * turn)
        )
