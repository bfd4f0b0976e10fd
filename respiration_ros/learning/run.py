"""One training, from data to an ONNX file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import cv2
import torch
from tqdm import tqdm

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.labels import THERMAL_HEAD, TOY_HEAD
from respiration_ros.core.runtime.allocator import reuse_freed_memory
from respiration_ros.core.runtime.network import Network, weights_path
from respiration_ros.imaging.alignment import aligned
from respiration_ros.learning.clips.recorded import recorded_clips
from respiration_ros.learning.clips.simulated import simulated_clips
from respiration_ros.learning.cnn_lstm.grad_cam import grad_cam_sheet
from respiration_ros.learning.cnn_lstm.network import CnnLstm
from respiration_ros.learning.cnn_lstm.rivals.deepphys import DeepPhys
from respiration_ros.learning.cnn_lstm.rivals.ibvpnet import IBvpNet
from respiration_ros.learning.cnn_lstm.rivals.physnet import PhysNet
from respiration_ros.learning.cnn_lstm.rivals.resnet import ResNet50
from respiration_ros.learning.cnn_lstm.rivals.stressnet import StressNet
from respiration_ros.learning.cnn_lstm.task import FaceTask
from respiration_ros.learning.detectors.photographs import photographs
from respiration_ros.learning.detectors.task import DetectionTask, as_network_sees_it
from respiration_ros.learning.fused.recorded_traces import recorded_traces
from respiration_ros.learning.fused.rendered_traces import cached_traces
from respiration_ros.learning.fused.task import NETWORK, FusedTask
from respiration_ros.learning.motion_cnn.network import MotionCnnTask
from respiration_ros.learning.synthetic.breaths import read_waveforms
from respiration_ros.learning.training.export import export, load_parameters
from respiration_ros.learning.training.loop import train
from respiration_ros.learning.training.task import Split, Task
from respiration_ros.output.destination import completing
from respiration_ros.simulation.stills.crowds import labelled_frames
from respiration_ros.sources.labelled import read_classes, read_labelled

_TENSOR_BYTES = 1 << 30  # what a step of training frees, and needs again for the next


@dataclass(frozen=True, kw_only=True)
class Recipe:
    kind: str
    steps: int
    examples: int  # to simulate, without `data`
    size: int
    seed: int
    held_out: float
    data: Path | None
    start: str  # scratch, shipped, or a file
    lstm: str
    loss: str
    waveforms: Path | None = field(default=None, repr=False)  # older checkpoints lack it
    backbone: Path | None = field(default=None, repr=False)


# All of these run as the method `cnn_lstm`.
_ON_FACES: dict[str, Callable[[Recipe], torch.nn.Module]] = {
    "cnn_lstm": lambda recipe: CnnLstm(recipe.lstm),
    "physnet": lambda _: PhysNet(),
    "deepphys": lambda _: DeepPhys(),
    "ibvpnet": lambda _: IBvpNet(),
    "stressnet": lambda recipe: StressNet(recipe.backbone),
}


def run_training(recipe: Recipe, folder: Path, settings: Settings, threads: int) -> None:
    reuse_freed_memory(_TENSOR_BYTES)
    torch.set_num_threads(threads - _workers(recipe, threads))
    torch.manual_seed(recipe.seed)
    start = None if recipe.start == "scratch" else "" if recipe.start == "shipped" else recipe.start
    if start is not None:
        start = _checked_start(recipe.kind, start)
    if recipe.backbone:
        ResNet50().load(recipe.backbone)  # before the data, which takes minutes
    examples = _examples(recipe, folder, settings, threads)
    split = Split.by_person(examples, recipe.held_out, recipe.seed)
    print(
        f"{len(examples)} examples; training on {len(split.trained)} people, holding out "
        f"{len(split.held_out)}"
    )
    (folder / "held_out.txt").write_text("".join(f"{name}\n" for name in sorted(split.held_out)))
    task = _task(recipe, *split.apply(examples), threads)
    if start is not None:
        classes = task.description.get("classes", "").splitlines()
        load_parameters(task.model, weights_path(recipe.kind, start), classes)
        task.learning_rate /= 4

    # Denormals are slow. The setting is the processor's, so it must not outlast the training.
    torch.set_flush_denormal(True)
    try:
        # More steps may be asked for later, and go on from the same checkpoint.
        train(task, folder, recipe.steps, recipe.seed, repr(replace(recipe, steps=0)))
    finally:
        torch.set_flush_denormal(False)
    with completing(folder / f"{recipe.kind}.onnx") as path:
        difference = export(task, path)
    print(f"wrote {folder / recipe.kind}.onnx; it differs from torch by at most {difference:.1g}")
    if isinstance(task, FaceTask):
        for name, scores in task.table().items():
            print(f"held out, {name}:", *(f"{key} {value:.3g}" for key, value in scores.items()))
        if isinstance(task.model, CnnLstm):
            sheet = grad_cam_sheet(task.model, task.held_out[:8])
            (folder / "grad_cam.png").write_bytes(cv2.imencode(".png", sheet)[1].tobytes())


def _workers(recipe: Recipe, threads: int) -> int:
    """Of the threads, those that make windows while the others learn."""
    return threads // 2 * (recipe.kind == "fused")


def _checked_start(kind: str, start: str) -> str:
    runs_as = "cnn_lstm" if kind in _ON_FACES else kind
    if runs_as != kind and not start:
        raise RespirationError(f"No weights ship for {kind}. Start from scratch, or from a file.")
    stored = Network(runs_as, start).description.get("network", runs_as)
    if kind == "fused" and stored != NETWORK:
        print(
            f"{start} holds an earlier release's network, which still runs but is trained no "
            "further. Starting from the shipped weights; give its --data again to keep what it "
            "had learnt."
        )
        return ""
    if kind != "fused" and stored != kind:
        raise RespirationError(f"{start} holds {stored}, not {kind}. Train {stored} from it.")
    return start


def _examples(recipe: Recipe, folder: Path, settings: Settings, threads: int) -> list[Any]:
    made: Iterable[Any]
    if recipe.kind == "fused":
        made = (
            recorded_traces(recipe.data, settings)
            if recipe.data
            else cached_traces(recipe.examples, recipe.seed, folder / "traces", threads)
        )
    elif recipe.kind in ("yolo", "detr"):
        made = map(
            as_network_sees_it,
            read_labelled(recipe.data)
            if recipe.data
            else labelled_frames(recipe.examples, recipe.seed, photographs()),
        )
    else:
        part = "face" if recipe.kind in _ON_FACES else "chest"
        made = (
            recorded_clips(part, recipe.data, recipe.size, settings)
            if recipe.data
            else simulated_clips(part, recipe.examples, recipe.size, recipe.seed)
        )
        if part == "face":
            made = (replace(one, frames=aligned(one.frames).astype("float16")) for one in made)
    count = None if recipe.data or recipe.kind == "fused" else recipe.examples
    examples = list(tqdm(made, "preparing", count, leave=False, disable=None))
    if not examples:
        raise RespirationError(
            f"{recipe.data} gives no 12 s in which somebody keeps still and the belt has values. "
            "Check them with `respiration evaluate`."
        )
    return examples


def _task(recipe: Recipe, trained: list[Any], held_out: list[Any], threads: int) -> Task:
    if recipe.kind == "fused":
        real = read_waveforms(recipe.waveforms) if recipe.waveforms else []
        return FusedTask(trained, held_out, real, recipe.seed, _workers(recipe, threads))
    if recipe.kind == "motion_cnn":
        return MotionCnnTask(trained, held_out)
    if recipe.kind in _ON_FACES:
        notes = {"network": recipe.kind, "lstm": recipe.lstm, "loss": recipe.loss}
        return FaceTask(_ON_FACES[recipe.kind](recipe), notes, trained, held_out)
    classes = ["person", "head", "chest", THERMAL_HEAD, TOY_HEAD]
    if recipe.data:
        named = read_classes(recipe.data)
        if "head" not in named and (
            recipe.kind == "detr" or not {"person", "patient"} & set(named)
        ):
            raise RespirationError(
                f"{recipe.data / 'classes.txt'} must name head or face; for yolo, person or "
                "patient will also do."
            )
        classes = named
    task = DetectionTask(recipe.kind, classes, trained, held_out)
    if not recipe.data:
        task.description["people"] = "drawn"
    return task
