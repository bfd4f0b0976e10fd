"""The 3D layers of `cnn_lstm` and its rivals. A size is given as time, height and width."""

from torch import nn

Size = tuple[int, int, int]


def conv_block(
    inputs: int, outputs: int, pool: Size | None = None, kernel: Size = (3, 3, 3)
) -> nn.Sequential:
    """Returns a convolution with batch normalisation and ReLU, and optional average pooling."""
    frames, height, width = kernel
    padding = (frames // 2, height // 2, width // 2)
    block = nn.Sequential(
        nn.Conv3d(inputs, outputs, kernel, padding=padding, bias=False),
        nn.BatchNorm3d(outputs),
        nn.ReLU(),
    )
    if pool:
        block.append(nn.AvgPool3d(pool))
    return block


def time_doubling_block(channels: int) -> nn.Sequential:
    """Returns a transposed convolution that doubles the number of frames."""
    stretch = nn.ConvTranspose3d(channels, channels, (4, 1, 1), (2, 1, 1), (1, 0, 0), bias=False)
    return nn.Sequential(stretch, nn.BatchNorm3d(channels), nn.ELU())
