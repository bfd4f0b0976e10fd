import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.tracks import Track, Tracks
from respiration_ros.waveform.stage import WaveformStage


def person(key, face_px):
    x = 100 * key
    face, chest = Box(x, 0, face_px, face_px), Box(x, 50, 60, 60)
    return Track(id=key, key=key, face=face, chest=chest, extent=Box.union(face, chest))


@pytest.mark.parametrize(("face_px", "is_left_out"), [(33, True), (31, False)])
def test_a_neighbour_is_left_out_unless_a_smaller_face_puts_them_behind(face_px, is_left_out):
    stage, subject, neighbour = WaveformStage(), person(1, 40), person(2, face_px)
    stage.set_tracks(Tracks(0.0, (subject, neighbour)))
    assert stage.surroundings_of(subject).others == ((neighbour.extent,) if is_left_out else ())
