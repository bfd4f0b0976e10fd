"""Shows which parts of a face `cnn_lstm` relies on."""

from collections.abc import Sequence

import cv2
import numpy as np
import torch

from respiration_ros.imaging.eight_bit import stretched
from respiration_ros.learning.clips.clip import Clip
from respiration_ros.learning.cnn_lstm.task import clip_input

_SIDE = 128


def grad_cam_sheet(model: torch.nn.Module, clips: Sequence[Clip]) -> np.ndarray:
    """Returns a BGR image with a row of faces, and below each face its Grad-CAM map."""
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
    """Returns a map, from 0 to 1, of how much the change at each place adds to the waveform.

    It is taken at the first encoder block. The gradients are not averaged over the picture (this is
    the element-wise form of Grad-CAM), because at so early a block the average would light up
    everything that changes.
    """
    activations: list[torch.Tensor] = []
    with model.get_submodule("encoder.0.2").register_forward_hook(
        lambda _, __, out: activations.append(out)
    ):
        waveform = model(clip_input(clip))
    (gradient,) = torch.autograd.grad(waveform.var(), activations[0])
    change = activations[0] - activations[0].mean(dim=2, keepdim=True)
    heat = (gradient * change).sum(dim=(1, 2))[0].relu().detach().numpy()
    return np.asarray(heat / (heat.max() + 1e-20))
