import cv2
import pytest
from support.clips import frames_of
from support.sources import TINY

from respiration_ros.core.errors import RespirationError


@pytest.mark.parametrize(
    ("name", "words"),
    [("missing.mp4", "does not exist"), ("empty.mp4", "0 bytes"), ("", "holds no images")],
)
def test_a_path_without_frames_is_refused(tmp_path, name, words):
    if name == "empty.mp4":
        (tmp_path / name).touch()
    with pytest.raises(RespirationError, match=words):
        frames_of(tmp_path / name)


def test_images_beside_a_video_are_thumbnails_unless_there_are_many(tmp_path):
    (tmp_path / "a.mp4").write_text("unfinished")
    for number in range(10):
        cv2.imwrite(str(tmp_path / f"{number}.png"), TINY)
    with pytest.raises(RespirationError, match="is not a video"):
        frames_of(tmp_path, fps=9)
    cv2.imwrite(str(tmp_path / "10.png"), TINY)
    assert len(frames_of(tmp_path, fps=9)) == 11
