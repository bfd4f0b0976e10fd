"""Network streams, from servers of the test's own on the loopback address."""

import re
import shutil
import socket
import struct
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from itertools import count, islice
from threading import Event, Thread

import av
import cv2
import numpy as np
import pytest
from support.bags import encoded_packets
from support.clips import FPS, clip, rate_of, the_clean_rate, write_video

from respiration_ros.pipeline import RespirationError, Settings
from respiration_ros.sources.opening import open_source

SDP = "v=0\r\ns=test\r\nt=0 0\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\na=control:v\r\n"


@contextmanager
def serving(answer):
    def serve():
        with suppress(OSError), server.accept()[0] as connection:
            answer(connection)

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        yield f"127.0.0.1:{server.getsockname()[1]}"


def first_frames(url, count, **settings):
    return list(islice(open_source(Settings(source=url, **settings)).frames(), count))


def rtsp_whose_udp_never_arrives(connection):
    while request := connection.recv(4096).decode():
        method, number = request.split()[0], re.search(r"CSeq: (\d+)", request)[1]
        headers, body = f"CSeq: {number}\r\nSession: 1\r\n", SDP if method == "DESCRIBE" else ""
        if method == "SETUP":
            transport = re.search(r"Transport: (.*)\r", request)[1]
            headers += f"Transport: {transport}\r\n"
        reply = f"RTSP/1.0 200 OK\r\n{headers}Content-Length: {len(body)}\r\n\r\n{body}"
        connection.sendall(reply.encode())
        if method == "PLAY" and "TCP" in transport:
            sequence = 0
            for index, packet in encoded_packets(clip(kind="colour")[:100], "libx264", bf="0"):
                for unit in re.split(b"\0?\0\0\1", packet)[1:]:
                    sequence += 1
                    rtp = struct.pack(">BBHII", 0x80, 96, sequence, index * 90000 // FPS, 1) + unit
                    connection.sendall(struct.pack(">cBH", b"$", 0, len(rtp)) + rtp)


def test_rtsp_where_udp_does_not_arrive():
    with serving(rtsp_whose_udp_never_arrives) as address:
        frames = first_frames(f"rtsp://{address}/live", 50)
    assert frames[-1].stamp - frames[9].stamp == pytest.approx(40 / FPS, abs=0.01)


@pytest.mark.parametrize(("status", "cure"), [("401 Unauthorized", "login"), ("404 No", "address")])
def test_a_refusal_is_named(status, cure):
    def refuse(connection):
        connection.recv(4096)
        connection.sendall(f"HTTP/1.0 {status}\r\n\r\n".encode())

    with serving(refuse) as address, pytest.raises(RespirationError, match=f"Check the {cure}"):
        first_frames(f"http://{address}/video", 1)


def test_one_damaged_jpeg_does_not_end_an_mjpeg_stream(caplog):
    def mjpeg(connection):
        connection.recv(4096)
        connection.sendall(
            b"HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=b\r\n\r\n"
        )
        for index, frame in enumerate(clip(kind="colour")[:100]):
            data = cv2.imencode(".jpg", frame.image)[1].tobytes()
            data = data[:2] + bytes(500) if index == 40 else data
            head = f"--b\r\nContent-Type: image/jpeg\r\nContent-Length: {len(data)}\r\n\r\n"
            connection.sendall(head.encode() + data + b"\r\n")

    with serving(mjpeg) as address:
        frames = first_frames(f"http://{address}/video", 90, fps=FPS)
    assert frames[-1].stamp - frames[0].stamp == pytest.approx(90 / FPS)
    assert "damaged frames" in caplog.text


def test_a_stream_is_read_with_its_own_timing(tmp_path):
    data = write_video(tmp_path / "a.ts", clip(kind="colour")).read_bytes()
    with socket.create_server(("127.0.0.1", 0)) as server:

        def serve():
            with server.accept()[0] as connection:
                connection.sendall(data)

        threading.Thread(target=serve, daemon=True).start()
        assert rate_of(f"tcp://127.0.0.1:{server.getsockname()[1]}") == the_clean_rate()


MEDIAMTX_CONFIGURATION = """
rtspAddress: %s
rtspTransports: [tcp]
rtmp: false
hls: false
webrtc: false
srt: false
paths: {live: }
"""


def send(url, stopping):
    """Publishes frames in real time, as a camera does."""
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
    """Yields the URL of a live stream from a real RTSP server, MediaMTX."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    (tmp_path / "mediamtx.yml").write_text(MEDIAMTX_CONFIGURATION % address)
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


@pytest.mark.skipif(not shutil.which("mediamtx"), reason="mediamtx is not installed")
def test_stamps_do_not_lead_the_clock(camera):
    frames = islice(open_source(Settings(source=camera)).frames(), 4 * FPS)
    leads = [frame.stamp - time.monotonic() for frame in frames]
    assert len(leads) == 4 * FPS
    # The driver gives the first frame the present time, so any later gain is a lead.
    assert np.max(leads) - leads[0] < 1
