"""Picks the reader for a SOURCE."""

import re
from pathlib import Path

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.redaction import redacted
from respiration_ros.core.settings import Settings
from respiration_ros.simulation.catalogue import named_scene
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.sources.arrays import open_array
from respiration_ros.sources.bags import is_bag, open_bag
from respiration_ros.sources.camera import open_camera
from respiration_ros.sources.images import IMAGE_SUFFIXES, open_folder, open_image_file
from respiration_ros.sources.source import Source
from respiration_ros.sources.video import open_stream, open_video


def open_source(settings: Settings) -> Source:
    name = settings.source.removeprefix("file://")
    if name.startswith("sim:"):
        scene = named_scene(name.removeprefix("sim:"))
        return Source(lambda: Renderer(scene).frames(), scene.duration_s)
    if re.fullmatch(r"[0-9]+", name):
        return open_camera(f"/dev/video{int(name)}", settings)
    if name.startswith(("/dev/video", "/dev/v4l/")):
        return open_camera(name, settings)
    if "://" in name:
        return open_stream(name, settings.fps)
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
    if is_bag(path):
        return open_bag(path, settings)
    if path.is_dir():
        return open_folder(path, settings.fps)
    if path.suffix.lower() in (".npy", ".npz"):
        return open_array(path, settings.fps)
    if path.suffix.lower() in IMAGE_SUFFIXES:
        return open_image_file(path, settings.fps)
    return open_video(path, settings.fps)
