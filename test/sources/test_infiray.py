import av
import numpy as np
import pytest
from support.clips import frames_of


@pytest.mark.parametrize(
    ("name", "codec", "layout"),
    [("a.avi", "rawvideo", "yuyv422"), ("a.mkv", "ffv1", "yuv422p"), ("a.raw", "", "")],
)
def test_a_saved_tc001_stream_keeps_its_temperatures(tmp_path, name, codec, layout):
    words = np.random.default_rng(0).integers(18000, 20000, (3, 384, 256)).astype("<u2")
    path = tmp_path / name
    if codec:
        with av.open(str(path), "w") as container:
            stream = container.add_stream(codec, rate=25, width=256, height=384, pix_fmt=layout)
            for one in words:
                pairs = one.view(np.uint8).reshape(384, 256, 2)
                container.mux(stream.encode(av.VideoFrame.from_ndarray(pairs, "yuyv422")))
            container.mux(stream.encode())
    else:
        words.tofile(path)
    assert np.array_equal([one.image for one in frames_of(path, camera_profile="tc001")], words)
