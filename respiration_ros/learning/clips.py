"""Short clips of a chest or a face with the true breathing, from the simulator or from
recordings.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.metronome import Metronome
from respiration_ros.core.settings import Settings
from respiration_ros.detection.stage import DetectionStage
from respiration_ros.evaluation.reference_csv import read_references
from respiration_ros.imaging.crops import quarter_turns, upright_crop
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.simulation.breaths import true_breaths
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Breathing, Camera, Person, Scene
from respiration_ros.sources.labelled import person_of
from respiration_ros.sources.opening import open_source

RATE_HZ = 5
_LENGTH = 12 * RATE_HZ
_MASK_SHRINK = 4


@dataclass(frozen=True, eq=False)
class Clip:
    frames: np.ndarray  # time x side x side, standardised, in half precision to save memory
    breathing: np.ndarray  # 1 from trough to peak
    masks: np.ndarray | None  # the visible torso, smaller than the frames; None if unknown
    person: str


def simulated_clips(part: str, count: int, side: int, seed: int) -> Iterator[Clip]:
    """`part` is face or chest. Every clip is of another person."""
    for number in range(count):
        random = np.random.default_rng([seed, number])
        scene = _random_scene(part, random)
        renderer = Renderer(scene)
        actor, frames = renderer.actors[0], list(renderer.frames())
        box = actor.regions(0)[part == "chest"].scaled(random.uniform(0.85, 1.25))
        box = replace(
            box,
            x=box.x + round(random.normal(0, 0.05 * box.width)),
            y=box.y + round(random.normal(0, 0.05 * box.height)),
        )
        breaths = true_breaths(scene, 0)
        masks = None
        if part == "chest":
            times = [frame.stamp for frame in frames] if scene.people[0].hands else [0]
            masks = np.array(
                [upright_crop(actor.torso_mask(time), box, side // _MASK_SHRINK) for time in times],
                np.float16,
            )
        crops = np.array([upright_crop(frame.image, box, side) for frame in frames])
        yield _clip(
            crops,
            np.interp([frame.stamp for frame in frames], breaths.times, breaths.volume),
            masks,
            str(number),
        )


def _random_scene(part: str, random: np.random.Generator) -> Scene:
    def spread(low: float, high: float) -> float:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def sometimes(chance: float) -> bool:
        return bool(random.random() < chance)

    close, height = part == "face", int(random.uniform(56, 130))
    camera = Camera(
        kind="thermal" if close or sometimes(0.35) else "night",
        width=height,
        height=height,
        fps=RATE_HZ,
        noise=spread(0.3, 2.0 if close else 1.2),
        light=spread(0.02, 0.2) * sometimes(0.3),
        auto_gain=sometimes(0.5),
        jpeg_quality=int(random.uniform(60, 95)) * sometimes(0.3),
    )
    person = Person(
        y=0.45 if close else 0.1,
        head=0.62 if close else random.uniform(0.28, 0.45),
        breathing=Breathing(
            rate_bpm=spread(7, 40),
            unevenness=random.uniform(0.02, 0.12),
            pause=random.uniform(0, 0.25),
        ),
        chest_px=spread(0.2, 3.0),
        nostril_k=spread(0.2, 2.5) * sometimes(0.85),
        head_follows=1.0 if close else 0.5,
        mask=sometimes(0.3),
        glasses=sometimes(0.3),
        blanket=sometimes(0.15),
        head_turns=sometimes(0.1),
        hands=not close and sometimes(0.4),
        sway_px=spread(0.05, 0.6) * sometimes(0.4),
    )
    setting = str(random.choice(["cabin", "room", "bare"]))
    return Scene(
        seed=int(random.integers(1 << 31)),
        duration_s=_LENGTH / RATE_HZ,
        camera=camera,
        people=(person,),
        setting=setting,
    )


def recorded_clips(
    part: str, reference_path: Path, side: int, settings: Settings
) -> Iterator[Clip]:
    """From the recordings that a belt CSV names."""
    for name, reference in read_references(reference_path).items():
        if not name or reference.waveform is None:
            raise RespirationError(f"{reference_path} must have the columns file, time_s and belt.")
        times, belt = reference.waveform
        belt = belt / (np.ptp(np.percentile(belt, [5, 95])) + 1e-12)
        for stamps, crops in _steady_runs(
            replace(settings, source=str(reference_path.parent / name)), part, side
        ):
            if times[0] <= stamps[0] and stamps[-1] <= times[-1]:
                yield _clip(crops, np.interp(stamps, times, belt), None, person_of(Path(name)))


def _steady_runs(
    settings: Settings, part: str, side: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Runs of one clip's length over which the largest person's region stays put."""
    preparer, detection, metronome = (
        Preparer(settings),
        DetectionStage(settings),
        Metronome(1 / RATE_HZ),
    )
    subject, first, run = None, None, list[tuple[float, np.ndarray]]()
    for frame in open_source(settings).frames():
        first = frame.stamp if first is None else first
        if (picture := preparer.prepare(frame)) is None:
            continue
        if detection.is_due(picture):
            found = max(
                detection.update(picture).monitored, key=lambda one: one.body.area, default=None
            )
            if not (found and subject and getattr(found, part) == getattr(subject, part)):
                run = []
            subject = found
        if subject and metronome.due(frame.stamp):
            box, turns = (
                getattr(subject, part) or subject.body,
                quarter_turns(subject.face, subject.chest),
            )
            run.append((frame.stamp - first, upright_crop(picture.intensity, box, side, turns)))
        if len(run) == _LENGTH:
            yield np.array([stamp for stamp, _ in run]), np.array([crop for _, crop in run])
            run = run[_LENGTH // 2 :]


def _clip(crops: np.ndarray, breathing: np.ndarray, masks: np.ndarray | None, person: str) -> Clip:
    frames = (crops - crops.mean()) / (crops.std() + 1e-6)
    return Clip(frames.astype(np.float16), breathing.astype(np.float32), masks, person)
