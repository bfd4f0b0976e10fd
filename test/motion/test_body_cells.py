from dataclasses import replace

from support.shifted_texture import TEXTURE, sample

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality
from respiration_ros.core.records.subjects import Subject
from respiration_ros.motion.body_cells import BodyCells

PERSON = Subject(1, face=Box(60, 5, 40, 40), chest=Box(48, 50, 64, 64))
GREY, COLOUR = sample(TEXTURE), sample(TEXTURE, modality=Modality.VISIBLE)


def test_there_are_heat_cells_except_in_visible_light():
    assert len(BodyCells(GREY, PERSON).cell_boxes) == 64 + 100
    assert len(BodyCells(COLOUR, PERSON).cell_boxes) == 64


def test_the_cells_go_on_until_the_face_or_the_heat_is_gone():
    cells = BodyCells(GREY, PERSON)
    assert cells.can_continue(GREY, replace(PERSON, face=Box(10, 5, 30, 30)))
    assert not cells.can_continue(GREY, replace(PERSON, face=Box()))
    assert not cells.can_continue(COLOUR, PERSON)
