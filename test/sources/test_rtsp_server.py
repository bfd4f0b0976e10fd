"""A real RTSP server, MediaMTX, on the loopback address."""

import shutil
import socket
import subprocess
import time
from contextlib import suppress
from itertools import count, islice
from threading import Event, Thread

import av
import numpy as np
import pytest
from support.clips import FPS, clip

from respiration_ros.pipeline import Settings
from respiration_ros.sources.opening import open_source

pytestmark = pytest.mark.skipif(not shutil.which("mediamtx"), reason="mediamtx is not installed")

CONFIGURATION = """
rtspAddress: %s
rtspTransports: [tcp]
rtmp: false
hls: false
webrtc: false
srt: false
paths: {live: }
"""


def send(url, stopping):
    """In real time, as a camera does."""
    frames, began = clip(kind="colour"), time.monotonic()
    with av.open(url, "w", format="rtsp", options={"rtsp_transport": "tcp"}) as container:
        options = {"tune": "zerolatency", "g": str(FPS)}
        stream = container.add_stream("libx264", FPS, options, width=160, height=120)
        for index in count():
            if stopping.wait(began + index / FPS - time.monotonic()):
                return
            picture = av.VideoFrame.from_ndarray(frames[index % len(frames)].image)
            picture.pts = index
            container.mux(stream.encode(picture))


@pytest.fixture
def camera(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    (tmp_path / "mediamtx.yml").write_text(CONFIGURATION % address)
    url, stopping = f"rtsp://{address}/live", Event()
    sender = Thread(target=send, args=(url, stopping))
    with subprocess.Popen(["mediamtx"], cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert any("listener opened" in line for line in server.stdout)
            sender.start()
            assert any("is publishing" in line for line in server.stdout)
            yield url
        finally:
            stopping.set()
            with suppress(RuntimeError):
                sender.join()
            server.kill()


def test_stamps_do_not_lead_the_clock(camera):
    frames = islice(open_source(Settings(source=camera)).frames(), 4 * FPS)
    leads = [frame.stamp - time.monotonic() for frame in frames]
    # The driver gives the first frame the present time, so any later gain is a lead.
    assert np.max(leads) - leads[0] < 1
