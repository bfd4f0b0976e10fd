"""One drawn person, breathing and moving."""

from dataclasses import replace

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.simulation.camera.camera_path import CameraPath
from respiration_ros.simulation.drawing.cloth import paint_print
from respiration_ros.simulation.drawing.painter import Material, Painter
from respiration_ros.simulation.drawing.sprite import Sprite, rigid
from respiration_ros.simulation.motions import eased, episodes, fade_in_out, wobble
from respiration_ros.simulation.people import body, head
from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.people.drawn_head import DrawnHead
from respiration_ros.simulation.people.drawn_trunk import DrawnTrunk
from respiration_ros.simulation.people.gestures import Gestures
from respiration_ros.simulation.people.postures import paint_open_hand
from respiration_ros.simulation.scene import Scene, Stream

ROLL_S = 2.5  # how long a person takes to roll over
_STRIDE_HZ = 1.6


def true_regions(placement: np.ndarray, unit_px: float, half_width: float) -> tuple[Box, Box]:
    """Returns the boxes around a drawn face and chest, in pixels.

    `placement` is the sprite's 3 x 3 matrix, `unit_px` is a head's height, and `half_width` is half
    the width of the shoulders, in head heights.
    """

    def around(half: float, top: float, bottom: float) -> Box:
        """Returns the bounding box of an ellipse on the body's axis, once it is placed."""
        middle, axes = (top + bottom) / 2, np.abs(placement[:2, :2]) * unit_px
        centre = placement[:2] @ (0, middle * unit_px, 1)
        half_size = np.hypot(*(axes * (half, bottom - middle)).T)
        return Box.around(np.array([centre - half_size, centre + half_size]))

    return around(0.4, -0.52, 0.54), around(1.1 * half_width, 0.6, body.HIP_Y)


class Actor:
    """The person `scene.people[index]`, who is painted once and can then be drawn at any time."""

    def __init__(self, scene: Scene, index: int, path: CameraPath) -> None:
        self._person = person = scene.people[index]
        self._camera = camera = scene.camera
        self._unit_px = unit = person.head * camera.height
        self._path = path
        self._breaths = true_breaths(scene, index)
        self._nostril_warmth = self._breaths.nostril_warmth()
        random = scene.random(Stream.PERSON, index)

        def canvas(extent: tuple[float, ...], min_scale: float) -> Painter:
            return Painter(camera.kind, extent, max(unit, min_scale))

        skin = head.random_skin(random)
        self._head = DrawnHead(person, camera.kind, unit, skin, random)
        self._trunk = DrawnTrunk(person, camera.kind, unit, skin, random)
        hand, board = canvas(body.HAND_EXTENT, 48), canvas(body.BOARD_EXTENT, 24)
        body.paint_hand(hand, skin, random)
        body.paint_board(board, random)
        self._hand, self._board = Sprite(hand, unit), Sprite(board, unit)

        self._trunk.set_breath_field(
            random.uniform(1.1, 1.6), scene.random(Stream.BREATH_FIELD, index)
        )
        self._head_follows = random.uniform(0, person.head_follows)
        self._sway = wobble(random, 0.15, 0.45, tones=1)
        # Living people never hold quite still.
        alive = person.breathing.rate_bpm > 0
        self._restless_px = 0.003 * unit if alive else 0.0
        self._restless = wobble(random, 0.01, 0.12), wobble(random, 0.02, 0.3)
        self._turns = episodes(random, scene.duration_s, every_s=14, lasting_s=4)
        self._reaches = episodes(random, scene.duration_s, every_s=9, lasting_s=3.5)
        self._gestures = Gestures(person, scene.duration_s, scene.random(Stream.GESTURES, index))
        if person.arms:
            self._arm = Sprite(_paint_arm(canvas((-0.7, -0.8, 0.7, 2.6), 48), skin, random), unit)
        if person.seat_belt:
            self._belt = Sprite(_paint_belt(canvas((-1.1, 0.3, 1.1, 3.3), 48), random), unit)
        self._after_rolling = self._head, self._trunk
        if person.rolls_at < np.inf:
            prone = replace(person, face_down=True)
            back = DrawnTrunk(prone, camera.kind, unit, skin, random)
            back.set_breath_field(random.uniform(1.1, 1.6), random)
            self._after_rolling = DrawnHead(prone, camera.kind, unit, skin, random), back

    def draw(self, image: np.ndarray, time: float) -> None:
        """Draws the person into an ideal image (height x width x channels), in place."""
        person = self._person
        if not person.present[0] <= time < person.present[1]:
            return
        chest_px = person.chest_px * float(
            np.interp(time, self._breaths.times, self._breaths.volume)
        )
        placement = self._placement(time)
        rumple = self._gestures.trunk(time).rumple + 1.5 * self._stride(time)
        self._shown_parts(time)[1].draw(image, placement, chest_px, rumple)
        if person.seat_belt:
            # The belt is anchored to the car, so the body slides under it.
            halfway = (placement + self._base_placement(time)) / 2
            self._belt.draw(image, halfway @ rigid(shift=(0, -0.4 * chest_px)))
        if not person.head_covered:
            self._draw_head(image, placement, time, chest_px)
        self._draw_occluders(image, placement, time)

    def regions(self, time: float) -> tuple[Box, Box]:
        """Returns the true face and chest at `time`, in pixels, before the camera's movement."""
        placement, trunk = self._placement(time), self._trunk
        neck = placement @ rigid(shift=self._gestures.head(time).shift * self._unit_px)
        return (
            true_regions(neck, self._unit_px, 1)[0],
            true_regions(placement @ trunk.neck, trunk.unit_px, trunk.half_width)[1],
        )

    def torso_mask(self, time: float) -> np.ndarray:
        """Returns height x width: 1 where the chest rises with the breath and nothing covers it."""
        mask = np.zeros((self._camera.height, self._camera.width, 1), np.float32)
        self._trunk.draw_moving_part(mask, self._placement(time))
        occluders = np.zeros((*mask.shape[:2], self._hand.layer.shape[2] - 1), np.float32)
        self._draw_occluders(occluders, self._placement(time), time)
        return mask[..., 0] * (occluders[..., 0] == 0)

    def _draw_occluders(self, image: np.ndarray, placement: np.ndarray, time: float) -> None:
        """Draws the hand, the arm and the board that may be in front of the chest."""
        person, unit = self._person, self._unit_px
        progress, side = self._reaches(time)
        if person.hands and 0 < progress < 1:
            out = np.sin(np.pi * progress)
            at = np.array([side * (1.3 - 1.9 * out), 4.2 - 2.8 * out**0.5]) * unit
            self._hand.draw(image, placement @ rigid(shift=at) @ np.diag([side, 1, 1]))
        if arm := self._gestures.arm(time):
            wrist, angle = arm
            self._arm.draw(image, placement @ rigid(angle, wrist * unit))
        if person.covered:
            raised = fade_in_out(time, person.covered, 1.0)
            lowered = (0, (1 - raised) * 1.5 * self._camera.height)
            self._board.draw(image, self._base_placement(time) @ rigid(shift=lowered))

    def _base_placement(self, time: float) -> np.ndarray:
        """Returns where the moves and a roll have put the body, without any leaning or gesture."""
        person, size = self._person, (self._camera.width, self._camera.height)
        pose = np.array([person.x, person.y, person.angle_deg, 1.0])
        for move in person.moves:
            progress = eased((time - move.during[0]) / (move.during[1] - move.during[0]))
            pose += progress * ((move.x, move.y, move.angle_deg, move.scale) - pose)
        seat = rigid(np.radians(pose[2]), self._path.parallax(time) + pose[:2] * size)
        # A body that rolls is narrowest on its side, and ends up beside where it lay.
        rolled = eased((time - person.rolls_at) / ROLL_S)
        width = 1 - 0.5 * np.sin(np.pi * rolled)
        roll = rigid(shift=(0.5 * self._unit_px * rolled, 0)) @ np.diag([width, 1, 1])
        return seat @ np.diag([pose[3], pose[3], 1]) @ roll

    def _stride(self, time: float) -> float:
        """Returns the sway of somebody who walks or is carried, from -1 to 1. It is 0 at rest."""
        for start, end in (move.during for move in self._person.moves):
            if start < time < end:
                envelope = np.sin(np.pi * (time - start) / (end - start))
                return float(envelope * np.sin(2 * np.pi * _STRIDE_HZ * time))
        return 0.0

    def _shown_parts(self, time: float) -> tuple[DrawnHead, DrawnTrunk]:
        has_rolled = time >= self._person.rolls_at + ROLL_S / 2
        return self._after_rolling if has_rolled else (self._head, self._trunk)

    def _placement(self, time: float) -> np.ndarray:
        """Returns the base placement with the trunk's shift, and its lean about the hips, added."""
        person, hip = self._person, body.HIP_Y * self._unit_px
        lean_px = person.sway_px * self._sway(time) + self._restless_px * self._restless[0](time)
        lift_px = 0.3 * person.sway_px * self._sway(time)
        for number, start in enumerate(person.fidgets):
            progress = eased((time - start) / 3)
            lean_px += (
                (-1) ** number
                * self._unit_px
                * (0.35 * progress + 0.3 * np.sin(4 * np.pi * progress))
            )
            lift_px += 0.25 * self._unit_px * np.sin(np.pi * progress) ** 2
        pose = self._gestures.trunk(time)
        # The shoulders go a little way with a glance.
        lean = lean_px / hip + pose.lean + 0.003 * self._gestures.head(time).yaw
        lean += 0.03 * self._stride(time)
        at = pose.shift * self._unit_px + (0, hip - lift_px)
        return self._base_placement(time) @ rigid(lean, at) @ rigid(shift=(0, -hip))

    def _draw_head(
        self, image: np.ndarray, placement: np.ndarray, time: float, chest_px: float
    ) -> None:
        person, pose = self._person, self._gestures.head(time)
        progress, side = self._turns(time)
        turn = 0.0
        if person.head_turns:
            turn = side * (eased(4 * progress) - eased(4 * progress - 3))
        follows = self._head_follows + 0.5 * person.one_piece * (1 - self._head_follows)
        shift_px = np.array([self._restless_px * self._restless[1](time), -follows * chest_px])
        shift = pose.shift + shift_px / self._unit_px + (0.08 * turn, 0)
        warmth = float(np.interp(time, self._breaths.times, self._nostril_warmth))
        pose = replace(pose, shift=shift, yaw=pose.yaw + turn)
        self._shown_parts(time)[0].draw(image, placement, pose, warmth)


def _paint_arm(canvas: Painter, skin: Material, random: np.random.Generator) -> Painter:
    sleeve = canvas.stroke([(0, 0.2), (0, 2.3)], 0.38)
    canvas.fill(sleeve, body.random_cloth(random))
    paint_print(canvas, sleeve, random.uniform(0.12, 0.35), random)
    body.paint_folds(canvas, sleeve, random)
    paint_open_hand(canvas, np.zeros(2), np.pi, skin, random)
    return canvas


def _paint_belt(canvas: Painter, random: np.random.Generator) -> Painter:
    side = random.choice([-1, 1])
    strap = canvas.stroke([(side * 0.75, 0.55), (-side * 0.8, 3.05)], 0.21)
    canvas.fill(strap, Material(np.full(3, random.uniform(0.03, 0.3)), random.uniform(23, 27)))
    return canvas
