import numpy as np
from support.boards import PERSON, board
from support.clips import clip

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Frame, Modality, Picture
from respiration_ros.core.records.subjects import Subject, Subjects, TrackKind
from respiration_ros.core.records.vitals import State
from respiration_ros.display.board import Board
from respiration_ros.display.overlay import Overlay
from respiration_ros.display.panel import WIDTH

NOISE = np.random.default_rng(0).integers(0, 255, (120, 160, 3), np.uint8)


def overlay(board, **options):
    return Overlay(**options).draw(
        Picture(50, NOISE[..., 0], Modality.VISIBLE, Frame(50, NOISE)), board, 50
    )


def test_a_small_image_is_enlarged_and_apnea_shows_without_colour():
    calm, alarm = overlay(board()), overlay(board(State.APNEA))
    assert calm.shape == (480, 640 + WIDTH, 3)
    white = [(image.min(axis=2) > 250).sum() for image in (calm, alarm)]
    assert white[1] > 5 * white[0]


def test_anonymize_blurs_the_face_and_everything_when_faces_are_unknown():
    face, corner = np.s_[80:220, 260:380], np.s_[:100, :100]
    blurred = overlay(board(), anonymize=True)
    assert blurred[face].std() < 0.3 * overlay(board())[face].std()
    assert blurred[corner].std() > 40 > 4 * overlay(Board(), anonymize=True)[corner].std()


def test_anonymize_blurs_everything_around_somebody_known_by_breathing_alone():
    with_sleeper, box = board(), Box(120, 80, 30, 30)
    with_sleeper.set_subjects(
        Subjects(
            50, (PERSON, Subject(2, confidence=1.0, body=box, chest=box, kind=TrackKind.PLACE))
        )
    )
    corner = np.s_[:100, :100]
    assert 4 * overlay(with_sleeper, anonymize=True)[corner].std() < 40


def test_the_thermal_palette_does_not_jump_with_a_hot_drink():
    drawing, scene = Overlay(), clip()[0].image
    with_drink = scene.copy()
    with_drink[:15, :15] = 33000
    before, after = (
        drawing.draw(Picture(n / 9, image, Modality.THERMAL), Board(), 0)
        for n, image in enumerate((scene, with_drink))
    )
    assert before[100:, :640].std(axis=(0, 1)).max() > 20
    assert np.abs(before[100:].astype(int) - after[100:]).mean() < 4


def test_the_overlay_says_when_the_source_is_simulated():
    picture, board = Picture(0, np.zeros((120, 160), np.uint8), Modality.GREY), Board()
    assert Overlay().draw(picture, board, 0)[-20:, :100].max() == 0
    board.simulated = True
    assert Overlay().draw(picture, board, 0)[-20:, :100].mean() > 100
