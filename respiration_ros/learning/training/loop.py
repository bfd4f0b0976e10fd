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


def train(task: Task, folder: Path, steps: int, seed: int, recipe: str) -> dict[str, float]:
    """Goes on from the folder's checkpoint, which must be of the same `recipe`.

    Writes the learning curve, and returns its last row.
    """
    model, path = task.model, folder / "checkpoint.pt"
    lay_out_for_speed(model)
    optimisers = _optimisers(task)
    state: dict[str, Any] = {"recipe": recipe, "step": 0, "seconds": 0.0, "curve": []}
    if path.exists():
        state = _resumed(path, recipe, model, optimisers)
    if seek := getattr(task, "seek", None):
        seek(state["step"])
    losses, saved_at = state.setdefault("losses", []), time.monotonic()
    started = saved_at - state["seconds"]
    # Half precision doubles the speed where the processor has it, and is very slow elsewhere.
    fast = torch.cpu._is_avx512_bf16_supported() and not getattr(task, "needs_float32", False)

    model.train()
    for step in (
        progress := tqdm(
            range(state["step"], steps), initial=state["step"], total=steps, disable=None
        )
    ):
        pace = min(1, (step + 1) / (0.04 * steps)) * (0.51 + 0.49 * cos(pi * step / steps))
        # Seeded by the step, so that a resumed run sees the batches it would have seen.
        with torch.autocast("cpu", torch.bfloat16, enabled=fast):
            loss = task.loss(np.random.default_rng([seed, step]))
        model.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 5.0)
        for optimiser in optimisers.values():
            optimiser.param_groups[0]["lr"] = task.learning_rate * pace
            optimiser.step()
        losses.append(loss.item())

        state.update(step=step + 1, seconds=time.monotonic() - started)
        at_point = (step + 1) % max(steps // _CURVE_POINTS, 10) == 0 or step + 1 == steps
        if at_point:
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
        if at_point or time.monotonic() - saved_at > _CHECKPOINT_S:
            parts = {name: part.state_dict() for name, part in optimisers.items()}
            torch.save({**state, **parts, "model": model.state_dict()}, path.with_suffix(".new"))
            path.with_suffix(".new").replace(path)
            saved_at = time.monotonic()
    model.eval()
    return dict(state["curve"][-1])


def _optimisers(task: Task) -> dict[str, torch.optim.Optimizer]:
    """AdamW, and for a task that `uses_muon`, Muon on the matrices."""
    parameters, rate = list(task.model.parameters()), task.learning_rate
    if not getattr(task, "uses_muon", False):
        return {"optimiser": torch.optim.AdamW(parameters, rate, weight_decay=0.02)}
    matrices = [one for one in parameters if one.dim() == 2 and min(one.shape) >= 16]
    others = [one for one in parameters if one.dim() != 2 or min(one.shape) < 16]
    return {
        "optimiser": torch.optim.AdamW(others, rate, weight_decay=0.02),
        "muon": Muon(matrices, rate, weight_decay=0.03),
    }


def lay_out_for_speed(model: torch.nn.Module) -> None:
    """With channels last, convolutions need no reordering on a CPU."""
    for parameter in model.parameters():
        if layout := {4: torch.channels_last, 5: torch.channels_last_3d}.get(parameter.dim()):
            parameter.data = parameter.data.to(memory_format=layout)


def _resumed(
    path: Path, recipe: str, model: torch.nn.Module, optimisers: dict[str, torch.optim.Optimizer]
) -> dict[str, Any]:
    try:
        state: dict[str, Any] = torch.load(path, weights_only=True)
    except Exception:  # torch has many errors for a file that is not its own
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
