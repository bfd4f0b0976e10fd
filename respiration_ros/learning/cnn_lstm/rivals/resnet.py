"""ResNet-50 (He et al. 2016) without its classifier, with the published weights' layer names."""

from pathlib import Path

import torch
from safetensors import SafetensorError
from safetensors.torch import load_file
from torch import nn

from respiration_ros.core.errors import RespirationError

FEATURES = 2048


class _Bottleneck(nn.Module):
    def __init__(self, inputs: int, width: int, stride: int = 1) -> None:
        super().__init__()
        outputs = 4 * width
        self.conv1, self.bn1 = _conv_and_norm(inputs, width, 1)
        self.conv2, self.bn2 = _conv_and_norm(width, width, 3, stride)
        self.conv3, self.bn3 = _conv_and_norm(width, outputs, 1)
        shortcut = _conv_and_norm(inputs, outputs, 1, stride) if inputs != outputs else ()
        self.downsample = nn.Sequential(*shortcut)

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        narrow = self.bn2(self.conv2(self.bn1(self.conv1(features)).relu())).relu()
        return (self.bn3(self.conv3(narrow)) + self.downsample(features)).relu()


class ResNet50(nn.Module):
    """Maps images (batch x 3 x height x width) to features (batch x FEATURES)."""

    def __init__(self) -> None:
        super().__init__()
        self.conv1, self.bn1 = _conv_and_norm(3, 64, 7, 2)
        self.layer1 = _stage(64, 64, blocks=3, stride=1)
        self.layer2 = _stage(256, 128, blocks=4, stride=2)
        self.layer3 = _stage(512, 256, blocks=6, stride=2)
        self.layer4 = _stage(1024, 512, blocks=3, stride=2)

    def forward(self, images: torch.Tensor) -> torch.Tensor:
        stem = nn.functional.max_pool2d(self.bn1(self.conv1(images)).relu(), 3, 2, 1)
        return self.layer4(self.layer3(self.layer2(self.layer1(stem)))).mean(dim=(2, 3))

    def load(self, path: Path) -> None:
        """Loads published weights from a safetensors file, or raises `RespirationError`."""
        try:
            stored = load_file(path)
            self.load_state_dict({name: stored[name] for name in self.state_dict()})
        except (OSError, SafetensorError, KeyError, RuntimeError):
            raise RespirationError(
                f"{path} does not hold the weights of a ResNet-50. Give model.safetensors of "
                "timm/resnet50.a1_in1k, from Hugging Face."
            ) from None


def _conv_and_norm(
    inputs: int, outputs: int, kernel: int, stride: int = 1
) -> tuple[nn.Module, nn.Module]:
    convolution = nn.Conv2d(inputs, outputs, kernel, stride, kernel // 2, bias=False)
    return convolution, nn.BatchNorm2d(outputs)


def _stage(inputs: int, width: int, blocks: int, stride: int) -> nn.Sequential:
    rest = (_Bottleneck(4 * width, width) for _ in range(blocks - 1))
    return nn.Sequential(_Bottleneck(inputs, width, stride), *rest)
