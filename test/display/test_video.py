import re

import av
import numpy as np
import pytest
from support.clips import CHEST, clip, the_clean_rate, write_video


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
