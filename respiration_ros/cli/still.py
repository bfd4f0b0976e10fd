"""Finds the chest in a picture that `simulate --still` is to animate."""

from pathlib import Path

import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Frame, Modality
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.imaging.eight_bit import stretched
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.simulation.scene import Still
from respiration_ros.sources.images import read_image
from respiration_ros.tracking.stage import TrackingStage


def read_still(path: Path, roi: str, kind: str | None) -> tuple[Still, str]:
    """Reads a picture, and returns it with its chest marked, and the kind of camera.

    `roi` marks the chest, which is otherwise detected. `kind` is thermal, night or colour; if it is
    None, it is told from the picture.
    """
    settings, image = Settings(roi=roi), read_image(path)
    preparer, tracking = Preparer(settings), TrackingStage(settings)
    # The detector tries its crops in turn, and a person takes several detection cycles to confirm.
    pictures = [
        picture for second in range(6) if (picture := preparer.prepare(Frame(second, image)))
    ]
    found = [tracks.subjects.subjects for one in pictures if (tracks := tracking.update(one))]
    with_chest = (one for one in (found[-1] if found else ()) if one.kind is not TrackKind.BODY)
    subject = max(with_chest, key=lambda one: one.chest.area, default=None)
    if subject is None or not subject.chest:
        raise RespirationError(f"No chest was found in {path}. Mark it with --roi X,Y,W,H.")
    picture = pictures[-1]
    kind = kind or {Modality.THERMAL: "thermal", Modality.GREY: "night"}.get(
        picture.modality, "colour"
    )
    pixels = (
        picture.intensity if picture.intensity.dtype == np.uint8 else stretched(picture.intensity)
    )
    if kind == "colour":
        pixels = np.dstack([pixels] * 3) if picture.colour is None else picture.colour
    # Without a face, the head is taken to be straight above the chest.
    head = subject.face or Box(subject.chest.x, -1, subject.chest.width, 1)
    up = head.centre - subject.chest.centre
    return Still(pixels, subject.chest, subject.nose, tuple(up / np.linalg.norm(up))), kind
