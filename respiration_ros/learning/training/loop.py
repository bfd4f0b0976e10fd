"""The training loop that all networks share."""

import csv
import time
from math import cos, pi
from pathlib import Path
from typing import Any

import numpy as np
import torch
from tqdm import tqdm

from respiration_ros.core.errors import RespirationError
from respiration_ros.learning.training.muon import Muon
from respiration_ros.learning.training.task import Task

_CHECKPOINT_S = 60.0
_CURVE_POINTS = 20
_WARM_UP_SHARE = 0.04  # of the steps
_MIN_MUON_SIDE = 16  # a narrower matrix is left to AdamW


def train(task: Task, folder: Path, steps: int, seed: int, recipe: str) -> None:
    """Trains the task's model until it has had `steps` steps, and writes `curve.csv` in `folder`.

    If the folder has a checkpoint, training resumes from it. It must have been made with the same
    `recipe`, which is any text that identifies the training.
    """
    model, path = task.model, folder / "checkpoint.pt"
    _use_channels_last(model)
    optimisers = _optimisers(task)
    state: dict[str, Any] = {"recipe": recipe, "step": 0, "seconds": 0.0, "curve": []}
    if path.exists():
        state = _resumed(path, recipe, model, optimisers)
    task.seek(state["step"])
    losses, saved_at = state.setdefault("losses", []), time.monotonic()
    started = saved_at - state["seconds"]
    # Half precision doubles the speed where the processor has it, and is very slow elsewhere.
    half_precision = torch.cpu._is_avx512_bf16_supported() and not task.needs_float32

    model.train()
    progress = tqdm(range(state["step"], steps), initial=state["step"], total=steps, disable=None)
    for step in progress:
        # The generator is seeded by the step, so that a resumed run gets the same batches.
        with torch.autocast("cpu", torch.bfloat16, enabled=half_precision):
            loss = task.loss(np.random.default_rng([seed, step]))
        model.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 5.0)
        for optimiser in optimisers.values():
            optimiser.param_groups[0]["lr"] = task.learning_rate * _schedule(step, steps)
            optimiser.step()
        losses.append(loss.item())

        state.update(step=step + 1, seconds=time.monotonic() - started)
        is_curve_point = (step + 1) % max(steps // _CURVE_POINTS, 10) == 0 or step + 1 == steps
        if is_curve_point:
            with torch.no_grad():
                model.eval()
                row = {
                    "step": step + 1,
                    "seconds": state["seconds"],
                    "loss": np.mean(losses),
                    **task.validate(),
                }
            model.train()
            losses.clear()
            state["curve"].append({name: round(float(value), 4) for name, value in row.items()})
            progress.write(
                " ".join(f"{name} {value:g}" for name, value in state["curve"][-1].items())
            )
            _write_curve(folder / "curve.csv", state["curve"])
        if is_curve_point or time.monotonic() - saved_at > _CHECKPOINT_S:
            parts = {name: part.state_dict() for name, part in optimisers.items()}
            torch.save({**state, **parts, "model": model.state_dict()}, path.with_suffix(".new"))
            path.with_suffix(".new").replace(path)
            saved_at = time.monotonic()
    model.eval()


def _schedule(step: int, steps: int) -> float:
    """Returns the factor on the learning rate: a linear warm-up, and a cosine decay to 2%."""
    warm_up = min(1, (step + 1) / (_WARM_UP_SHARE * steps))
    return warm_up * (0.51 + 0.49 * cos(pi * step / steps))


def _optimisers(task: Task) -> dict[str, torch.optim.Optimizer]:
    """Returns AdamW, and Muon if the task uses it, under their keys in the checkpoint."""
    parameters, rate = list(task.model.parameters()), task.learning_rate
    if not task.uses_muon:
        return {"optimiser": torch.optim.AdamW(parameters, rate, weight_decay=0.02)}
    matrices = [parameter for parameter in parameters if _suits_muon(parameter)]
    others = [parameter for parameter in parameters if not _suits_muon(parameter)]
    return {
        "optimiser": torch.optim.AdamW(others, rate, weight_decay=0.02),
        "muon": Muon(matrices, rate, weight_decay=0.03),
    }


def _suits_muon(parameter: torch.Tensor) -> bool:
    return parameter.dim() == 2 and min(parameter.shape) >= _MIN_MUON_SIDE


def _use_channels_last(model: torch.nn.Module) -> None:
    """Stores the kernels with their channels last, so that a CPU need not reorder them."""
    for parameter in model.parameters():
        if layout := {4: torch.channels_last, 5: torch.channels_last_3d}.get(parameter.dim()):
            parameter.data = parameter.data.to(memory_format=layout)


def _resumed(
    path: Path, recipe: str, model: torch.nn.Module, optimisers: dict[str, torch.optim.Optimizer]
) -> dict[str, Any]:
    """Loads a checkpoint into the model and the optimisers, and returns the rest of its state."""
    try:
        state: dict[str, Any] = torch.load(path, weights_only=True)
    except Exception:  # torch raises many kinds of error for a file that is not its own
        raise RespirationError(f"{path} is not a checkpoint. Delete it to start over.") from None
    if state.get("recipe") != recipe:
        raise RespirationError(
            f"{path} is from another training ({state.get('recipe')}). Repeat that, or choose "
            "another --output."
        )
    try:
        model.load_state_dict(state.pop("model"))
    except RuntimeError:
        raise RespirationError(
            f"{path} is of an earlier release's network. Finish it with that release, or choose "
            "another --output."
        ) from None
    for name, optimiser in optimisers.items():
        optimiser.load_state_dict(state.pop(name))
    print(f"resuming at step {state['step']}")
    return state


def _write_curve(path: Path, rows: list[dict[str, float]]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows({name: f"{value:g}" for name, value in row.items()} for row in rows)
