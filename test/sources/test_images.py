import cv2
import pytest
from support.clips import FPS, clip, rate_of, the_clean_rate

from respiration_ros.pipeline import RespirationError


@pytest.mark.parametrize("suffix", ["png", "TIFF"])
def test_a_folder_in_number_order_with_strays_and_a_lost_frame(tmp_path, suffix):
    folder = tmp_path / "mes données"
    folder.mkdir()
    for number, frame in enumerate(clip(), 1):
        if number % 9:
            (folder / f"{number}.{suffix}").write_bytes(
                cv2.imencode(f".{suffix.lower()}", frame.image)[1]
            )
    for stray in ("Thumbs.db", "notes.txt", f"._1.{suffix}", "preview.png"):
        (folder / stray).write_text("stray")
    assert rate_of(folder, fps=FPS) == the_clean_rate()
    with pytest.raises(RespirationError, match="--fps"):
        rate_of(folder)
