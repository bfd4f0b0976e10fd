"""Picks the reader for a SOURCE."""

import re
from dataclasses import replace
from pathlib import Path

from respiration_ros.core.config.redaction import redacted
from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.imaging.profiles import camera_profile
from respiration_ros.sources.arrays import open_array
from respiration_ros.sources.bags import open_bag, storage_files
from respiration_ros.sources.camera import open_camera
from respiration_ros.sources.flir import FLIR_SUFFIXES, open_flir
from respiration_ros.sources.images import IMAGE_SUFFIXES, open_image_file, open_images
from respiration_ros.sources.infiray import DUMP_SUFFIXES, open_dump
from respiration_ros.sources.series import files_in, series
from respiration_ros.sources.sizing import at_one_size
from respiration_ros.sources.source import Source
from respiration_ros.sources.streams import open_stream
from respiration_ros.sources.tiff import is_stack, open_stacks, open_tiff
from respiration_ros.sources.video import VIDEO_SUFFIXES, open_segments, open_video

# A folder's images are taken for thumbnails if there are at most this many per video or bag.
_MAX_THUMBNAILS_PER_VIDEO = 10


def open_source(settings: Settings) -> Source:
    """Opens `settings.source`, which is a camera, a URL, a path or `sim:NAME`.

    Raises RespirationError if it cannot be read. For a camera or a stream, that happens only when
    the frames are asked for.
    """
    source = _open(settings)
    return replace(source, frames=lambda: at_one_size(source.frames()))


def _open(settings: Settings) -> Source:
    name = settings.source.removeprefix("file://")
    if name.startswith("sim:"):
        from respiration_ros.sources.simulated import open_scene  # A robot never needs it.

        return open_scene(name.removeprefix("sim:"))
    if re.fullmatch(r"[0-9]+", name):
        return open_camera(f"/dev/video{int(name)}", settings)
    if name.startswith(("/dev/video", "/dev/v4l/")):
        return open_camera(name, settings)
    if "://" in name:
        return open_stream(name, settings)
    try:
        return _open_path(Path(name).expanduser(), settings)
    except OSError as error:
        raise RespirationError(
            f"Cannot read {redacted(name)}: {error.strerror}. Check the path."
        ) from None


def _open_path(path: Path, settings: Settings) -> Source:
    if not settings.source or not path.exists():
        raise RespirationError(
            f"The source '{redacted(settings.source)}' does not exist. Give a camera (0, "
            "/dev/video2), a stream URL, a video, a folder of images, an .npy or .npz stack, a bag "
            "or sim:cabin."
        )
    if path.is_file() and path.stat().st_size == 0:
        raise RespirationError(f"{path} is empty (0 bytes). Copy or record it again.")
    if path.name == "metadata.yaml":
        path = path.parent
    if path.is_dir():
        return _open_folder(path, settings)
    if storage_files(path):
        return open_bag(path, settings)
    suffix, stacked = path.suffix.lower(), camera_profile(settings).stacked
    if suffix in (".npy", ".npz"):
        return open_array(path, settings.fps, stacked=stacked)
    if suffix in (".tif", ".tiff"):
        return open_tiff(path, settings.fps)
    if suffix in IMAGE_SUFFIXES:
        return open_image_file(path)
    if suffix in FLIR_SUFFIXES:
        return open_flir(path, settings.fps)
    if suffix in DUMP_SUFFIXES and stacked:
        return open_dump(path, settings.fps)
    return open_video(path, settings)


def _open_folder(folder: Path, settings: Settings) -> Source:
    images, videos = files_in(folder, IMAGE_SUFFIXES), files_in(folder, VIDEO_SUFFIXES)
    bags = storage_files(folder)
    is_rosbag2 = bags and (folder / "metadata.yaml").exists()
    if len(images) > _MAX_THUMBNAILS_PER_VIDEO * len(videos + bags) and not is_rosbag2:
        if is_stack(min(images)):
            return open_stacks(series(images, "images"), settings.fps)
        return open_images(images, settings.fps)
    if bags:
        return open_bag(folder, settings)
    if videos:
        return open_segments(videos, settings)
    raise RespirationError(
        f"{folder} holds no images ({', '.join(IMAGE_SUFFIXES)}), no videos and no bag. "
        "Give the folder that holds the frames."
    )
