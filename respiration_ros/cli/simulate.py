"""Write a scene with known breathing, or make a picture breathe."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from respiration_ros.cli.still import read_still
from respiration_ros.core.config.options import add_options
from respiration_ros.core.config.parameter import Parameter
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame
from respiration_ros.evaluation.reference_csv import read_references
from respiration_ros.imaging.palettes import PALETTES
from respiration_ros.output.destination import check_destination, completing
from respiration_ros.output.video import video_writer
from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Scene
from respiration_ros.simulation.scenes.catalogue import GROUPS, named_scene

_OPTIONS = {
    "seconds": Parameter(0.0, "length of the scene in seconds", (), limits=(0.1, 86400)),
    "fps": Parameter(0.0, "frames a second", (), limits=(1, 120)),
    "width": Parameter(0, "width in pixels", (), limits=(32, 4096)),
    "height": Parameter(0, "height in pixels", (), limits=(32, 4096)),
    "kind": Parameter("", "kind of camera", (), choices=("thermal", "night", "colour")),
    "palette": Parameter(
        "", "palette of 8-bit thermal video", (), choices=("white_hot", "black_hot", *PALETTES)
    ),
    "rate": Parameter(
        0.0, "the first person's breaths a minute; 0 for a dummy", (), limits=(0, 120)
    ),
    "chest_px": Parameter(0.0, "the first person's chest movement in pixels", (), limits=(0, 20)),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "scene", nargs="?", default="cabin", metavar="NAME[:SEED]", help="default: cabin"
    )
    parser.add_argument("--list", action="store_true", help="list the scenes")
    parser.add_argument(
        "--output", type=Path, metavar="F", help="F.mp4, F.mkv, or F.npz to keep 16 bits"
    )
    parser.add_argument(
        "--reference", type=Path, metavar="F.csv", help="write the first person's true waveform"
    )
    parser.add_argument(
        "--still", type=Path, metavar="IMAGE", help="animate this picture in place of drawn people"
    )
    parser.add_argument(
        "--roi",
        default="",
        metavar="X,Y,W,H",
        help="the chest in the still; by default it is detected",
    )
    parser.add_argument(
        "--waveform",
        type=Path,
        metavar="F.csv",
        help="make the first person breathe as in this belt recording (columns time_s and belt)",
    )
    add_options(parser, _OPTIONS)


def run(arguments: Namespace) -> None:
    if arguments.list:
        print(*(f"{group}: {' '.join(scenes)}" for group, scenes in GROUPS.items()), sep="\n")
        return
    if arguments.output is None or arguments.output.suffix.lower() not in (".mp4", ".mkv", ".npz"):
        raise RespirationError(
            "Give --output with a name that ends in .mp4, .mkv or .npz, or --list."
        )
    for path in filter(None, (arguments.output, arguments.reference)):
        check_destination(path, (arguments.still, arguments.waveform))
    scene = _scene(arguments)
    if arguments.reference and not scene.people:
        raise RespirationError(
            "Nobody is in this scene, so it has no reference. Leave --reference out."
        )
    frames = tqdm(
        Renderer(scene).frames(),
        total=round(scene.duration_s * scene.camera.fps),
        unit="frame",
        disable=None,
        leave=False,
    )
    with completing(arguments.output) as path:
        _write(frames, path, scene.camera.fps)
    if arguments.reference:
        breaths = true_breaths(scene, 0)
        with completing(arguments.reference) as path:
            np.savetxt(
                path,
                np.c_[breaths.times, breaths.volume][::2],
                "%.3f",
                ",",
                header="time_s,belt",
                comments="",
            )
    rates = ", ".join(f"{person.breathing.rate_bpm:.1f}" for person in scene.people)
    about = "" if arguments.waveform or not rates else f", breathing at about {rates} /min"
    print(f"wrote {arguments.output}: {scene.duration_s:g} s, simulated{about}")


def _scene(arguments: Namespace) -> Scene:
    """Returns the named scene, changed as the options ask."""
    given = {
        name: option.checked(name, value)
        for name, option in _OPTIONS.items()
        if (value := getattr(arguments, name)) is not None
    }
    scene = named_scene(arguments.scene.removeprefix("sim:"))
    camera: dict[str, Any] = {
        name: given[name] for name in ("fps", "width", "height", "kind", "palette") if name in given
    }
    if arguments.still:
        still, kind = read_still(arguments.still, arguments.roi, given.get("kind"))
        camera |= {"kind": kind, "height": len(still.image), "width": still.image.shape[1]}
        scene = replace(scene, still=still, people=scene.people[:1] or Scene().people)
    is_thermal = camera.get("kind", scene.camera.kind) == "thermal"
    if is_thermal and ("palette" in given or arguments.output.suffix.lower() != ".npz"):
        camera["auto_gain"] = True
    scene = replace(
        scene,
        camera=replace(scene.camera, **camera),
        duration_s=given.get("seconds", scene.duration_s),
    )
    if not scene.people:
        return scene
    first = scene.people[0]
    breathing = replace(first.breathing, rate_bpm=given.get("rate", first.breathing.rate_bpm))
    if arguments.waveform:
        breathing = replace(
            breathing, recorded=next(iter(read_references(arguments.waveform).values())).waveform
        )
        if breathing.recorded is None:
            raise RespirationError(f"{arguments.waveform} must have the columns time_s and belt.")
    first = replace(first, breathing=breathing, chest_px=given.get("chest_px", first.chest_px))
    return replace(scene, people=(first, *scene.people[1:]))


def _write(frames: Iterable[Frame], path: Path, fps: float) -> None:
    if path.suffix.lower() == ".npz":
        stamps, images = zip(*((frame.stamp, frame.image) for frame in frames), strict=True)
        with path.open("wb") as file:
            np.savez(file, frames=np.stack(images), stamps=np.array(stamps))
        return
    with video_writer(path, fps, crf=12) as write:
        for frame in frames:
            write(frame.image, frame.stamp)
