"""Sets up a training of `cnn_lstm`, or of one of its rivals, on clips of faces."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import cv2
import torch

from respiration_ros.core.errors import RespirationError
from respiration_ros.imaging.alignment import aligned
from respiration_ros.learning.clips.clip import Clip
from respiration_ros.learning.clips.trainer import ClipTrainer
from respiration_ros.learning.cnn_lstm.grad_cam import grad_cam_sheet
from respiration_ros.learning.cnn_lstm.network import CnnLstm
from respiration_ros.learning.cnn_lstm.rivals.deepphys import DeepPhys
from respiration_ros.learning.cnn_lstm.rivals.ibvpnet import IBvpNet
from respiration_ros.learning.cnn_lstm.rivals.physnet import PhysNet
from respiration_ros.learning.cnn_lstm.rivals.stressnet import StressNet
from respiration_ros.learning.cnn_lstm.task import FaceTask
from respiration_ros.learning.training.recipe import Recipe

# The weights of all these networks run as the method `cnn_lstm`.
FACE_NETWORKS: dict[str, Callable[[Recipe], torch.nn.Module]] = {
    "cnn_lstm": lambda recipe: CnnLstm(recipe.lstm),
    "physnet": lambda _: PhysNet(),
    "deepphys": lambda _: DeepPhys(),
    "ibvpnet": lambda _: IBvpNet(),
    "stressnet": lambda recipe: StressNet(recipe.backbone),
}
_GRAD_CAM_CLIPS = 8


class FaceTrainer(ClipTrainer):
    def checked_start(self, start: str) -> str:
        if (kind := self.recipe.kind) != "cnn_lstm" and not start:
            raise RespirationError(
                f"No weights ship for {kind}. Start from scratch, or from a file."
            )
        self._require_own_network(start, runs_as="cnn_lstm")
        return start

    def examples(self) -> Iterator[Clip]:
        for clip in self.clips("face"):
            yield replace(clip, frames=aligned(clip.frames).astype("float16"))

    def task(self, trained: list[Clip], held_out: list[Clip]) -> FaceTask:
        recipe = self.recipe
        metadata = {"network": recipe.kind, "lstm": recipe.lstm, "loss": recipe.loss}
        return FaceTask(FACE_NETWORKS[recipe.kind](recipe), metadata, trained, held_out)

    def report(self, task: FaceTask) -> None:
        """Prints the figures of the paper's Table 1, and draws where `cnn_lstm` looks."""
        for name, scores in task.table().items():
            print(f"held out, {name}:", *(f"{key} {value:.3g}" for key, value in scores.items()))
        if isinstance(task.model, CnnLstm):
            sheet = grad_cam_sheet(task.model, task.held_out[:_GRAD_CAM_CLIPS])
            (self.folder / "grad_cam.png").write_bytes(cv2.imencode(".png", sheet)[1].tobytes())
