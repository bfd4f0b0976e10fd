import struct

import numpy as np
import pytest
from support.clips import DATA, clip, frames_of, needs_recordings, rate_of, the_clean_rate

from respiration_ros.pipeline import RespirationError

R1, R2, B, F, OFFSET = 21106.77, 0.012545, 1501.0, 1.0, -7340


def fff(celsius, stamp):
    """Returns a frame of a black body at no distance, whose counts follow Planck's law alone."""
    counts = R1 / (R2 * (np.exp(B / (celsius + 273.15)) - F)) - OFFSET
    raw = struct.pack("<3H26x", 2, *celsius.shape[::-1]) + counts.round().astype("<u2").tobytes()
    info = bytearray(b"\2" + bytes(0x470))
    struct.pack_into("<6f", info, 0x20, 1, 0, 293, 293, 293, 1)
    struct.pack_into("<3f", info, 0x58, R1, B, F)
    struct.pack_into("<if", info, 0x308, OFFSET, R2)
    struct.pack_into("<II", info, 0x384, *divmod(round(1000 * (1.7e9 + stamp)), 1000))
    entries = struct.pack(">H10xII12x", 0x01, 128, len(raw))
    entries += struct.pack(">H10xII12x", 0x20, 128 + len(raw), len(info))
    return b"FFF\0" + struct.pack(">16xIII32x", 100, 64, 2) + entries + raw + info


def frames():
    return [fff(one.image / 100 - 273.15, one.stamp) for one in clip()]


def test_a_recording_has_its_times_and_temperatures(tmp_path):
    (path := tmp_path / "a.SEQ").write_bytes(b"".join(frames()))
    last = frames_of(path)[-1]
    assert last.stamp == pytest.approx(clip()[-1].stamp, abs=0.001)
    assert np.abs(last.image - (clip()[-1].image / 100 - 273.15)).max() < 0.01
    assert rate_of(path) == the_clean_rate()


def test_a_damaged_frame_and_a_cut_end_are_left_out(tmp_path, caplog):
    some = frames()[:5]
    some[2] = some[2][:20] + bytes(len(some[2]) - 20)
    (path := tmp_path / "a.seq").write_bytes(b"".join(some)[:-3000])
    assert [one.stamp for one in frames_of(path)] == pytest.approx([0, 0.1, 0.3], abs=0.001)
    assert "cut short" in caplog.text


def test_another_makers_seq_is_named(tmp_path):
    (path := tmp_path / "a.seq").write_bytes(b"\xed\xfe\0\0Norpix seq" + bytes(2000))
    with pytest.raises(RespirationError, match="not a FLIR recording"):
        frames_of(path)


@needs_recordings
@pytest.mark.parametrize(
    ("name", "count", "shape"),
    [("SampleSEQ.seq", 2, (480, 640)), ("SampleCSQ.csq", 8, (768, 1024))],
)
def test_real_recordings(name, count, shape, caplog):
    found = frames_of(DATA / "flir" / name)
    assert [one.image.shape for one in found] == [shape] * count
    assert (np.diff([one.stamp for one in found]) > 0.03).all()
    assert 15 < found[0].image.min() < np.median(found[0].image) < 25 < found[0].image.max() < 40
    assert not caplog.text
