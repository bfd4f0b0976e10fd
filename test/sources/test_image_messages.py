import numpy as np
import pytest
from support.bags import video_messages, write_messages
from support.clips import FPS, clip, frames_of


@pytest.mark.parametrize(
    ("kind", "encoder"),
    [
        ("foxglove_msgs/msg/CompressedVideo", "libx265"),
        ("ffmpeg_image_transport_msgs/msg/FFMPEGPacket", "libx264"),
        ("sensor_msgs/msg/CompressedImage", "libx264"),
    ],
)
def test_video_topics_joined_between_key_frames(tmp_path, kind, encoder):
    originals = clip(kind="colour")[:60]
    messages = list(video_messages(originals, kind, encoder))[3:]
    frames = frames_of(write_messages(tmp_path / "a", messages))
    assert [frame.stamp for frame in frames] == pytest.approx(1000 + np.arange(20, 60) / FPS)
    assert np.abs(frames[-1].image.astype(int) - originals[-1].image).mean() < 4
