"""DeepPhys (Chen and McDuff 2018), in which a face's appearance decides where motion is read."""

import torch
from torch import nn

_SIDE_PX = 36


def _two_convolutions(inputs: int, outputs: int) -> nn.Sequential:
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, 3, padding=1),
        nn.Tanh(),
        nn.Conv2d(outputs, outputs, 3, padding=1),
        nn.Tanh(),
    )


class DeepPhys(nn.Module):
    """Predicts the waveform's increment between each two frames, and sums the increments."""

    def __init__(self) -> None:
        super().__init__()
        widths = ((1, 32), (32, 64))
        self.motion = nn.ModuleList(_two_convolutions(*pair) for pair in widths)
        self.appearance = nn.ModuleList(_two_convolutions(*pair) for pair in widths)
        self.attention = nn.ModuleList(nn.Conv2d(width, 1, 1) for _, width in widths)
        self.output = nn.Sequential(
            nn.Flatten(), nn.Linear(64 * (_SIDE_PX // 4) ** 2, 128), nn.Tanh(), nn.Linear(128, 1)
        )

    def forward(self, clips: torch.Tensor) -> torch.Tensor:
        change, face = (
            nn.functional.interpolate(planes, (_SIDE_PX, _SIDE_PX), mode="bilinear")
            for planes in (clips[:, 0], clips[:, 1, :1])
        )
        motion = (change[:, 1:] - change[:, :-1]).flatten(0, 1)[:, None]
        for motion_layer, appearance_layer, attention_layer in zip(
            self.motion, self.appearance, self.attention, strict=True
        ):
            face = appearance_layer(face)
            mask = torch.sigmoid(attention_layer(face))
            mask = mask / (2 * mask.mean(dim=(2, 3), keepdim=True))
            motion = motion_layer(motion) * mask.repeat_interleave(clips.shape[2] - 1, dim=0)
            motion, face = (nn.functional.avg_pool2d(maps, 2) for maps in (motion, face))
        increments = self.output(motion).float().reshape(len(clips), -1)
        return nn.functional.pad(increments - increments.mean(dim=1, keepdim=True), (1, 0)).cumsum(
            dim=1
        )
