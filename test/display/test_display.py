import re

import av
import numpy as np
import pytest
from rich.console import Console
from support.clips import CHEST, clip, the_clean_rate, write_video

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Frame, Modality, Picture
from respiration_ros.core.records.subjects import Subject, Subjects, TrackKind
from respiration_ros.core.records.vitals import Signal, State, Vitals
from respiration_ros.display.board import Board
from respiration_ros.display.overlay import Overlay
from respiration_ros.display.panel import WIDTH
from respiration_ros.display.terminal import vitals_table

HOSTILE = "<script>document.title='run'</script>[red]$x^$"
PERSON = Subject(
    1,
    HOSTILE,
    confidence=0.9,
    body=Box(40, 10, 80, 110),
    face=Box(60, 15, 40, 45),
    chest=Box(45, 60, 70, 60),
)
NOISE = np.random.default_rng(0).integers(0, 255, (120, 160, 3), np.uint8)


def board(state=State.BREATHING):
    board = Board()
    board.set_subjects(Subjects(50, (PERSON,)))
    board.add_signal(Signal(50, 1, "fused", 10, np.sin(np.arange(450) / 6), noise=0.01))
    board.add_vitals(
        Vitals(
            stamp=50,
            subject_id=1,
            state=state,
            rate_bpm=15.9 if state is State.BREATHING else np.nan,
            confidence=0.9,
        )
    )
    return board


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
    assert np.abs(before[100:].astype(int) - after[100:]).mean() < 4


def test_an_old_rate_is_not_shown():
    assert board().entries(51)[0].vitals.state is State.BREATHING
    assert board().entries(55)[0].vitals.state is State.UNRELIABLE


def test_the_table_has_a_rate_a_waveform_and_plain_text():
    console = Console(width=80, record=True, file=None)
    console.print(vitals_table(board(), 3))
    text = console.export_text()
    assert "15.9 /min" in text and "█" in text and "1 <scrip" in text


def test_analyze_writes_the_video_and_a_report(respiration, tmp_path):
    source = write_video(tmp_path / "a.mp4", clip(kind="colour")[:130])
    assert (
        respiration(
            "analyze",
            source,
            "--roi",
            CHEST,
            "--video",
            tmp_path / "o.mp4",
            "--report",
            tmp_path / "o.html",
        )[0]
        == 0
    )
    with av.open(str(tmp_path / "o.mp4")) as video:
        assert [frame.time for frame in video.decode(video=0)] == pytest.approx(np.arange(130) / 10)
    page = (tmp_path / "o.html").read_text()
    assert float(re.search(r"([\d.]+) /min", page)[1]) == the_clean_rate()
    assert respiration("analyze", source, "--video", source)[0] == 2


def test_evaluate_writes_its_report_and_the_comparison(respiration, tmp_path):
    outputs = ["--report", tmp_path / "a.html", "--markdown", tmp_path / "a.md"]
    assert (
        respiration(
            "evaluate",
            "--scenes",
            "tiny",
            "--method",
            "fused",
            "rqi",
            "--detector",
            "yolo",
            *outputs,
        )[0]
        == 0
    )
    assert (tmp_path / "a.html").read_text().count("<img") == 3
    assert "| cameras |" in (tmp_path / "a.md").read_text()


def test_the_played_waveform_has_no_step_where_a_signal_revises_the_past():
    board, played = Board(), []
    board.set_subjects(Subjects(0, (Subject(1),)))
    for second in range(30, 40):
        times = second - np.arange(300)[::-1] / 10
        revision = 0.3 * (-1) ** second * (times > second - 4)
        board.add_signal(Signal(second, 1, "fused", 10, np.sin(times) + revision, noise=0.01))
        played += [board.entries()[0].swell(second + step / 10) for step in range(10)]
    assert np.abs(np.diff(played)).max() < 0.2


def test_the_overlay_says_when_the_source_is_simulated():
    picture, board = Picture(0, np.zeros((120, 160), np.uint8), Modality.GREY), Board()
    assert Overlay().draw(picture, board, 0)[-20:, :100].max() == 0
    board.simulated = True
    assert Overlay().draw(picture, board, 0)[-20:, :100].mean() > 100
