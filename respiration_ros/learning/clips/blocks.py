"""What the networks on clips are built from. Sizes are time, height and width."""

from torch import nn

Size = tuple[int, int, int]


def conv_block(
    inputs: int, outputs: int, pool: Size | None = None, kernel: Size = (3, 3, 3)
) -> nn.Sequential:
    frames, height, width = kernel
    padding = (frames // 2, height // 2, width // 2)
    return nn.Sequential(
        nn.Conv3d(inputs, outputs, kernel, padding=padding, bias=False),
        nn.BatchNorm3d(outputs),
        nn.ReLU(),
        *([nn.AvgPool3d(pool)] if pool else []),
    )


def time_doubling_block(channels: int) -> nn.Sequential:
    stretch = nn.ConvTranspose3d(channels, channels, (4, 1, 1), (2, 1, 1), (1, 0, 0), bias=False)
    return nn.Sequential(stretch, nn.BatchNorm3d(channels), nn.ELU())
