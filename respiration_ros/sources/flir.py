"""Reads FLIR's SEQ and CSQ recordings.

Each frame is a file in the FFF format, with its own calibration. The layout of the records is as
ExifTool documents it.
"""

import mmap
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import av
import cv2
import numpy as np

from respiration_ros.core.config.limits import check_frame_size
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame
from respiration_ros.sources.radiometry import Calibration
from respiration_ros.sources.source import Source, require_fps, warn_cut_short

FLIR_SUFFIXES = (".seq", ".csq", ".fff")
_MAGIC = b"FFF\0"
_HEADER_BYTES, _ENTRY_BYTES, _MAX_RECORDS = 64, 32, 256
_RAW_DATA, _CAMERA_INFO = 0x01, 0x20
_PADDING = 8  # The file's last record may lack up to this many bytes of padding.
_PIXELS_AT = 32  # This is a byte offset in the raw data record.
_TIME_AT, _FRAME_RATE_AT = 0x384, 0x464  # These are byte offsets in the camera info record.
_DAMAGE_ERRORS = (struct.error, ValueError, IndexError, KeyError, av.FFmpegError, RespirationError)


@dataclass(frozen=True)
class _Records:
    raw_data: bytes
    camera_info: bytes


def open_flir(path: Path, fps: float) -> Source:
    """Opens a recording whose frames are in Celsius, or in raw counts if it has no calibration.

    A non-zero `fps` overrides the frames' own times.
    """
    first = next(filter(None, _each_frame(path)), None)
    if not first:
        raise RespirationError(
            f"{path} is not a FLIR recording in the FFF format. Export it as a TIFF stack."
        )
    info = first.camera_info
    if not fps and not _time(info):
        fps = _field(info, "H", _FRAME_RATE_AT)[0] if len(info) > _FRAME_RATE_AT + 1 else 0
        require_fps(fps, path)

    def frames() -> Iterator[Frame]:
        began, stamp, is_damaged = _time(info), None, False
        for index, records in enumerate(_each_frame(path)):
            if records is None or (image := _image(records)) is None:
                is_damaged = True
                continue
            stamp = index / fps if fps else _time(records.camera_info) - began
            yield Frame(stamp, image)
        if stamp is None:
            raise RespirationError(f"No frame of {path} could be decoded. Copy or export it again.")
        if is_damaged:
            warn_cut_short(path, stamp)

    return Source(frames)


def _each_frame(path: Path) -> Iterator[_Records | None]:
    """Yields each frame's records, or None for a damaged frame, and then searches for the next."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        start = data.find(_MAGIC, 0)
        while start >= 0:
            try:
                spans = _directory(data, start)
                records = _Records(data[spans[_RAW_DATA]], data[spans[_CAMERA_INFO]])
                end = max(span.stop for span in spans.values())
            except _DAMAGE_ERRORS:
                records, end = None, start + len(_MAGIC)
            yield records
            start = data.find(_MAGIC, end)


def _directory(data: mmap.mmap, start: int) -> dict[int, slice]:
    """Returns where each type of record of the frame at `start` lies in the file."""
    header = data[start : start + _HEADER_BYTES]
    order = "<" if 100 <= struct.unpack_from("<I", header, 20)[0] < 200 else ">"
    version, offset, count = struct.unpack_from(f"{order}III", header, 20)
    entries = data[start + offset : start + offset + min(count, _MAX_RECORDS) * _ENTRY_BYTES]
    spans = {
        kind: slice(start + at, start + at + length)
        for kind, at, length in struct.iter_unpack(f"{order}H10xII12x", entries)
        if kind and length
    }
    if not 100 <= version < 200 or any(span.stop > len(data) + _PADDING for span in spans.values()):
        raise ValueError
    return spans


def _field(record: bytes, layout: str, offset: int) -> tuple[float, ...]:
    return struct.unpack_from(_byte_order(record) + layout, record, offset)


def _byte_order(record: bytes) -> str:
    """Each record begins with the number 2, which shows its byte order."""
    return "<" if record[:1] == b"\2" else ">"


def _time(info: bytes) -> float:
    seconds, milliseconds = _field(info, "II", _TIME_AT) if len(info) >= _TIME_AT + 8 else (0, 0)
    return seconds + milliseconds % 0x10000 / 1000


def _image(records: _Records) -> np.ndarray | None:
    try:
        counts, calibration = _counts(records.raw_data), _calibration(records.camera_info)
    except _DAMAGE_ERRORS:
        return None
    return calibration.to_celsius(counts) if calibration.is_valid else counts


def _counts(record: bytes) -> np.ndarray:
    width, height = map(int, _field(record, "HH", 2))
    check_frame_size(width, height)
    pixels = record[_PIXELS_AT:]
    if pixels.startswith(b"\xff\xd8\xff"):
        decoder = av.CodecContext.create("jpegls", "r")
        counts = [*decoder.decode(av.Packet(pixels)), *decoder.decode(None)][0].to_ndarray()
    elif pixels.startswith(b"\x89PNG"):
        # FLIR writes the pixels little-endian, although PNG is big-endian.
        decoded = cv2.imdecode(np.frombuffer(pixels, np.uint8), cv2.IMREAD_ANYDEPTH)
        counts = np.asarray(decoded).byteswap()
    else:
        counts = np.frombuffer(pixels, f"{_byte_order(record)}u2", width * height)
    return np.asarray(counts.reshape(height, width), np.uint16)


def _calibration(info: bytes) -> Calibration:
    emissivity, distance_m, reflected_k, air_k, window_k, window = _field(info, "6f", 0x20)
    (humidity,) = _field(info, "f", 0x3C)
    (r1, b, f), (o, r2) = _field(info, "3f", 0x58), _field(info, "if", 0x308)
    alpha1, alpha2, beta1, beta2, weight = _field(info, "5f", 0x70)
    return Calibration(
        planck=(r1, r2, b, f, o),
        emissivity=emissivity,
        reflected_k=reflected_k,
        distance_m=distance_m,
        air_k=air_k,
        humidity=humidity / 100 if humidity > 2 else humidity,
        attenuation=((weight, alpha1, beta1), (1 - weight, alpha2, beta2)),
        window_k=window_k,
        window_transmission=window,
    )
