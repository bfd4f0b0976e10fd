"""Runs one training, from the data to an ONNX file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import torch
from tqdm import tqdm

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.runtime.allocator import reuse_freed_memory
from respiration_ros.core.runtime.network import weights_path
from respiration_ros.learning.cnn_lstm.rivals.resnet import ResNet50
from respiration_ros.learning.cnn_lstm.trainer import FACE_NETWORKS, FaceTrainer
from respiration_ros.learning.detr.trainer import DetrTrainer
from respiration_ros.learning.fused.trainer import FusedTrainer
from respiration_ros.learning.motion_cnn.trainer import MotionCnnTrainer
from respiration_ros.learning.training.export import export, load_parameters
from respiration_ros.learning.training.loop import train
from respiration_ros.learning.training.recipe import Recipe
from respiration_ros.learning.training.task import Split
from respiration_ros.learning.training.trainer import Trainer
from respiration_ros.learning.yolo.trainer import YoloTrainer
from respiration_ros.output.destination import completing

_TRAINERS: dict[str, type[Trainer]] = {
    "fused": FusedTrainer,
    "motion_cnn": MotionCnnTrainer,
    **dict.fromkeys(FACE_NETWORKS, FaceTrainer),
    "yolo": YoloTrainer,
    "detr": DetrTrainer,
}
# A training step frees up to this much memory, and the next step needs it again.
_TENSOR_BYTES = 1 << 30
_FINE_TUNING_SLOWDOWN = 4


def run_training(recipe: Recipe, folder: Path, settings: Settings, threads: int) -> None:
    """Trains the network that `recipe` names, resuming from a checkpoint in `folder` if it has one.

    It writes `KIND.onnx`, `curve.csv`, `held_out.txt` and `checkpoint.pt` into `folder`, which must
    exist. `settings` say how a user's recordings are read. Bad input raises `RespirationError`.
    """
    trainer = _TRAINERS[recipe.kind](recipe, folder, settings, threads)
    reuse_freed_memory(_TENSOR_BYTES)
    torch.set_num_threads(threads - trainer.workers)
    torch.manual_seed(recipe.seed)
    # The given weights are checked first, because making the data takes minutes.
    start = _starting_weights(trainer)
    if recipe.backbone:
        ResNet50().load(recipe.backbone)

    examples = _examples(trainer)
    split = Split.by_person(examples, recipe.held_out, recipe.seed)
    print(
        f"{len(examples)} examples; training on {len(split.trained)} people, holding out "
        f"{len(split.held_out)}"
    )
    (folder / "held_out.txt").write_text("".join(f"{name}\n" for name in sorted(split.held_out)))
    task = trainer.task(*split.apply(examples))
    if start:
        load_parameters(task.model, start, task.description.get("classes", "").splitlines())
        task.learning_rate /= _FINE_TUNING_SLOWDOWN

    # Denormal numbers are slow. This is a setting of the processor, so it is undone afterwards.
    torch.set_flush_denormal(True)
    try:
        # The steps are left out of the stored recipe, so that a later run may ask for more.
        train(task, folder, recipe.steps, recipe.seed, repr(replace(recipe, steps=0)))
    finally:
        torch.set_flush_denormal(False)

    with completing(folder / f"{recipe.kind}.onnx") as path:
        difference = export(task, path)
    print(f"wrote {folder / recipe.kind}.onnx; it differs from torch by at most {difference:.1g}")
    trainer.report(task)


def _starting_weights(trainer: Trainer) -> Path | None:
    recipe = trainer.recipe
    if recipe.start == "scratch":
        return None
    given = "" if recipe.start == "shipped" else recipe.start
    return weights_path(recipe.kind, trainer.checked_start(given))


def _examples(trainer: Trainer) -> list[Any]:
    progress = tqdm(
        trainer.examples(), "preparing", trainer.example_count, leave=False, disable=None
    )
    if not (examples := list(progress)):
        raise RespirationError(
            f"{trainer.recipe.data} gives no 12 s in which somebody keeps still and the belt has "
            "values. Check them with `respiration evaluate`."
        )
    return examples
