import cv2
import pytest
from support.sources import TINY

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.box import Box
from respiration_ros.sources.labelled import read_labelled


def labelled(folder, line):
    for name in ("images", "labels"):
        (folder / name).mkdir()
    cv2.imwrite(str(folder / "images/Ann_1.png"), TINY)
    (folder / "labels/Ann_1.txt").write_text(line)
    (folder / "classes.txt").write_text("Face\n")
    return list(read_labelled(folder))


def test_a_label_is_read_in_pixels(tmp_path):
    (image,) = labelled(tmp_path, "0 0.5 0.5 0.5 0.25")
    assert (image.boxes, image.person) == ((("head", Box(4, 6, 8, 4)),), "ann")


@pytest.mark.parametrize("line", ["1 0.5 0.5 0.5 0.25", "0 8 8 8 4", "0 0.5 0.5"])
def test_a_wrong_label_is_refused_with_its_line(tmp_path, line):
    with pytest.raises(RespirationError, match="line 1"):
        labelled(tmp_path, line)
