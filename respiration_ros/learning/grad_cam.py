"""Shows where cnn_lstm looks."""

from collections.abc import Sequence

import cv2
import numpy as np
import torch

from respiration_ros.imaging.eight_bit import stretched
from respiration_ros.learning.clips import RATE_HZ, Clip
from respiration_ros.learning.face_task import FRAMES, clip_input
from respiration_ros.learning.losses import negative_max_cross_correlation

_SIDE = 128


def grad_cam_sheet(model: torch.nn.Module, clips: Sequence[Clip]) -> np.ndarray:
    """Faces above, and below what the match with the true waveform rests on. In BGR order."""
    columns = []
    for clip in clips:
        face = cv2.cvtColor(
            cv2.resize(stretched(clip.frames[0].astype(np.float32)), (_SIDE, _SIDE)),
            cv2.COLOR_GRAY2BGR,
        )
        heat = cv2.resize(grad_cam(model, clip), (_SIDE, _SIDE), interpolation=cv2.INTER_CUBIC)
        tint = cv2.applyColorMap((255 * heat.clip(0, 1)).astype(np.uint8), cv2.COLORMAP_INFERNO)
        columns.append(np.vstack([face, cv2.addWeighted(face, 0.35, tint, 0.65, 0)]))
    return np.hstack(columns)


def grad_cam(model: torch.nn.Module, clip: Clip) -> np.ndarray:
    """0 to 1, at the first encoder block. Breath alternates, so each frame has its own weights."""
    kept: list[torch.Tensor] = []
    with model.get_submodule("encoder.0.2").register_forward_hook(
        lambda _, __, out: kept.append(out)
    ):
        waveform = model(clip_input(clip))
    match = -negative_max_cross_correlation(
        waveform, torch.tensor(clip.breathing[None, :FRAMES]), RATE_HZ
    )
    (gradient,) = torch.autograd.grad(match, kept[0])
    change = kept[0] - kept[0].mean(dim=2, keepdim=True)
    heat = (
        (gradient.mean(dim=(3, 4), keepdim=True) * change)
        .sum(dim=1)
        .relu()
        .mean(dim=1)[0]
        .detach()
        .numpy()
    )
    return np.asarray((heat - heat.min()) / (np.ptp(heat) + 1e-20))
