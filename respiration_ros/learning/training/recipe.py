"""The options of one training."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The options of `respiration train` that decide which weights come out.

    A checkpoint stores the `repr` of its recipe, and resumes only under an equal one. Renaming the
    class, or renaming or reordering its fields, would stop existing checkpoints from resuming.
    """

    kind: str  # the name of the network
    steps: int
    examples: int  # how many scenes, clips or frames to simulate if there is no `data`
    size: int  # the side of a clip, in pixels
    seed: int
    held_out: float  # the share of the people who are kept for validation
    data: Path | None  # a reference CSV, or a folder in YOLO format for a detector
    start: str  # "scratch", "shipped", or the path of an ONNX file
    lstm: str  # "both", "forward" or "none"
    loss: str  # "paper" or "rmse"
    # These two stay out of the `repr`, because checkpoints of earlier releases lack them.
    waveforms: Path | None = field(default=None, repr=False)  # real waveforms, for `fused`
    backbone: Path | None = field(default=None, repr=False)  # a ResNet-50, for `stressnet`
