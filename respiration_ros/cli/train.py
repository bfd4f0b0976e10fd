"""Train a learned method or a detector, on the simulator or on your own data."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from respiration_ros.core.config.options import (
    MONITOR_ONLY,
    add_options,
    add_settings_options,
    settings_from,
)
from respiration_ros.core.config.parameter import Parameter
from respiration_ros.core.errors import RespirationError

_COMPARED_NETWORKS = ("physnet", "deepphys", "ibvpnet", "stressnet")
# These are the settings of the shipped weights, and of the manual's comparison of networks.
_DEFAULTS = {
    "fused": {"steps": 18000, "examples": 800},
    "motion_cnn": {"steps": 8000, "examples": 1000, "size": 96},
    "cnn_lstm": {"steps": 7000, "examples": 1400, "size": 64},
    **{name: {"steps": 400, "examples": 1000, "size": 32} for name in _COMPARED_NETWORKS},
    "yolo": {"steps": 32000, "examples": 60000},
    "detr": {"steps": 26000, "examples": 60000},
}
_NUMBERS = {
    "steps": Parameter(0, "batches to train on", (), limits=(1, 1e8)),
    "examples": Parameter(0, "scenes, clips or frames to simulate", (), limits=(2, 1e6)),
    "size": Parameter(96, "side of a method's input, in pixels", (), limits=(32, 256)),
    "seed": Parameter(
        0, "seed for the data, the split and the initial weights", (), limits=(0, 2**31)
    ),
    "held_out": Parameter(0.1, "share of the people kept for validation", (), limits=(0.01, 0.9)),
    "threads": Parameter(1, "processor threads", (), limits=(1, 256)),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("kind", choices=_DEFAULTS)
    parser.add_argument(
        "--output",
        type=Path,
        metavar="DIR",
        help="folder for the weights, checkpoint and learning curve; run again to resume "
        "(default: training/KIND)",
    )
    parser.add_argument(
        "--data",
        type=Path,
        help="for a method, a reference CSV that names recordings; for a detector, a YOLO-format "
        "folder",
    )
    parser.add_argument(
        "--start",
        default="scratch",
        metavar="scratch|shipped|F.onnx",
        help="the weights to start from",
    )
    parser.add_argument(
        "--waveforms",
        type=Path,
        metavar="DIR",
        help="fused: real breathing waveforms to mix with the synthetic ones, as for evaluate",
    )
    parser.add_argument(
        "--lstm",
        choices=("both", "forward", "none"),
        default="both",
        help="cnn_lstm: the directions in which its LSTM runs",
    )
    parser.add_argument(
        "--loss",
        choices=("paper", "rmse"),
        default="paper",
        help="cnn_lstm, physnet, deepphys, ibvpnet and stressnet: the loss function",
    )
    parser.add_argument(
        "--backbone",
        type=Path,
        metavar="F.safetensors",
        help="stressnet: a pre-trained ResNet-50, as timm/resnet50.a1_in1k on Hugging Face",
    )
    add_options(parser, _NUMBERS)
    add_settings_options(
        parser,
        without=("method", "weights", "apnea_s", "width", "height", "anonymize", *MONITOR_ONLY),
    )


def run(arguments: Namespace) -> None:
    numbers = {name: option.default for name, option in _NUMBERS.items()}
    numbers |= _DEFAULTS[arguments.kind]
    given = {name: getattr(arguments, name) for name in _NUMBERS}
    values = {name: _NUMBERS[name].checked(name, given[name] or numbers[name]) for name in _NUMBERS}
    settings, threads = settings_from(arguments), values.pop("threads")
    try:
        from respiration_ros.learning.run import Recipe, run_training
    except ModuleNotFoundError as error:
        raise RespirationError(
            f"Training needs {error.name}. Install the extra: pip install '.[train]'."
        ) from None
    folder = arguments.output or Path("training", arguments.kind)
    if Path(arguments.start).resolve() == (folder / f"{arguments.kind}.onnx").resolve():
        raise RespirationError(f"{arguments.start} would be overwritten. Choose another --output.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RespirationError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    names = ("kind", "data", "start", "lstm", "loss", "waveforms", "backbone")
    choices = {name: getattr(arguments, name) for name in names}
    run_training(Recipe(**choices, **values), folder, settings, threads)
