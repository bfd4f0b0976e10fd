import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.bags import image_message
from support.clips import changed, clip, final_rate, run, the_clean_rate

from respiration_ros.imaging.pixels import standard_image
from respiration_ros.imaging.profiles import CameraProfile, camera_profile
from respiration_ros.pipeline import RespirationError, Settings
from respiration_ros.sources.camera import unpack
from respiration_ros.sources.encodings import decode_compressed, decode_message

PLAIN = {"mono8": "u1", "8UC1": "u1", "mono16": "u2", "16UC1": "u2", "16SC1": "i2", "32FC1": "f4"}


def decode(*arguments, profile=None, **options):
    return decode_message(image_message(*arguments, **options), profile or CameraProfile())


def mosaic(rgb, pattern):
    raw = np.empty(rgb.shape[:2], rgb.dtype)
    for index, letter in enumerate(pattern):
        cell = np.s_[index // 2 :: 2, index % 2 :: 2]
        raw[cell] = rgb[..., "rgb".index(letter)][cell]
    return raw


COLOUR = {
    "rgb8": lambda rgb: rgb,
    "bgr8": lambda rgb: rgb[..., ::-1],
    "rgba8": lambda rgb: cv2.cvtColor(rgb, cv2.COLOR_RGB2RGBA),
    "bgra8": lambda rgb: cv2.cvtColor(rgb, cv2.COLOR_RGB2BGRA),
    "yuv422": lambda rgb: cv2.cvtColor(rgb, cv2.COLOR_RGB2YUV_UYVY),
    "uyvy": lambda rgb: cv2.cvtColor(rgb, cv2.COLOR_RGB2YUV_UYVY),
    "yuv422_yuy2": lambda rgb: cv2.cvtColor(rgb, cv2.COLOR_RGB2YUV_YUY2),
    "yuyv": lambda rgb: cv2.cvtColor(rgb, cv2.COLOR_RGB2YUV_YUY2),
    **{f"bayer_{p}8": lambda rgb, p=p: mosaic(rgb, p) for p in ("rggb", "bggr", "gbrg", "grbg")},
}


@pytest.mark.parametrize("encoding", COLOUR)
def test_colour_encodings_keep_their_colours_and_the_rate(encoding):
    def through(rgb):
        return decode(COLOUR[encoding](rgb).tobytes(), encoding, *rgb.shape[1::-1])

    orange = np.full((8, 8, 3), (220, 120, 30), np.uint8)
    assert through(orange)[4, 4] == pytest.approx(orange[4, 4], abs=3)
    assert final_rate(run(changed(clip(kind="colour"), through))) == the_clean_rate()


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("number", ["8U", "8S", "16U", "16S", "32S", "32F", "64F"])
def test_every_abstract_encoding_keeps_the_picture(number, channels):
    grey = np.arange(400).reshape(20, 20) // 4
    dtype = {"U": "u", "S": "i", "F": "f"}[number[-1]] + str(int(number[:-1]) // 8)
    data = np.dstack([grey] * channels).astype(dtype).tobytes()
    image = standard_image(decode(data, f"{number}C{channels}", 20, 20))
    assert np.corrcoef(np.atleast_3d(image)[..., 0].ravel(), grey.ravel())[0, 1] > 0.999


@pytest.mark.parametrize(("encoding", "stride"), [("nv21", 8), ("nv21", 12), ("nv24", 8)])
def test_semi_planar_encodings_keep_their_colours(encoding, stride):
    # The colour is orange. NV21 has it in video's range with V first, NV24 in the full range.
    luma, pair, rows = (136, (177, 72), 4) if encoding == "nv21" else (140, (66, 185), 16)
    data = bytes([luma] * 8 * stride + [*pair] * (rows * stride // 2))
    for step in (stride, len(data) // 8):
        assert decode(data, encoding, 8, 8, step=step)[4, 4] == pytest.approx((220, 120, 30), abs=4)


def test_signed_and_float_frames_with_holes_keep_the_rate():
    random = np.random.default_rng(0)

    def signed(image):
        return decode((image.astype(int) - 30000).astype("<i2").tobytes(), "16SC1", 160, 120)

    def holed(image):
        celsius = (image / 100 - 273.15).astype("<f4")
        celsius[random.random(image.shape) < 0.002] = np.nan
        return decode(celsius.tobytes(), "32FC1", 160, 120)

    assert final_rate(run(changed(clip(), signed))) == the_clean_rate()
    assert final_rate(run(changed(clip(), holed))) == the_clean_rate()


def test_jpeg_keeps_the_rate():
    frames = changed(
        clip(kind="colour"), lambda rgb: decode_compressed(cv2.imencode(".jpg", rgb[..., ::-1])[1])
    )
    assert np.abs(frames[0].image.astype(int) - clip(kind="colour")[0].image).mean() < 4
    assert final_rate(run(frames)) == the_clean_rate()


def test_padded_rows_and_big_endian():
    assert decode(range(16), "mono8", 5, 2, step=8).tolist() == [
        [0, 1, 2, 3, 4],
        [8, 9, 10, 11, 12],
    ]
    assert decode([0x76, 0x5C], "mono16", 1, 1, big_endian=True)[0, 0] == 30300


def test_the_tc001s_yuyv_is_read_as_its_16_bit_words():
    words = np.random.default_rng(0).integers(0, 65535, (384, 256)).astype("<u2")
    profile = camera_profile(Settings(camera_profile="tc001"))
    assert (decode(words.tobytes(), "yuv422_yuy2", 256, 384, profile=profile) == words).all()
    for shape in [(1, -1), (384, 256, 2)]:
        assert (unpack(words.view(np.uint8).reshape(shape), 256, profile) == words).all()


@given(
    st.sampled_from(sorted(PLAIN)),
    st.integers(1, 9),
    st.integers(1, 9),
    st.integers(0, 5),
    st.booleans(),
)
def test_any_layout_decodes_to_its_pixels(encoding, width, height, padding, big_endian):
    pixels = (
        (np.arange(width * height) * 3)
        .reshape(height, width)
        .astype("<>"[big_endian] + PLAIN[encoding])
    )
    data = b"".join(row.tobytes() + b"\xff" * padding for row in pixels)
    assert (decode(data, encoding, width, height, big_endian=big_endian) == pixels).all()


@given(
    st.sampled_from([*PLAIN, *COLOUR, "nv21"]),
    st.integers(0, 6),
    st.integers(0, 6),
    st.integers(0, 26),
    st.data(),
)
def test_any_message_is_decoded_or_refused_in_words(encoding, width, height, step, data):
    length = data.draw(st.sampled_from([step * height, step * height + 1, step]))
    try:
        image = decode(bytes(length), encoding, width, height, step=step)
    except RespirationError:
        fits = encoding in PLAIN and 0 < width * np.dtype(PLAIN[encoding]).itemsize <= step
        assert not (fits and height and length == step * height)
        return
    assert image.shape[:2] == (height, width)
    assert length == step * height


def test_an_absurd_size_is_refused():
    with pytest.raises(RespirationError, match="8192"):
        decode(b"", "mono8", 100000, 100000, step=100000)
