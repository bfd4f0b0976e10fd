import pytest
import torch

from respiration_ros.core.errors import RespirationError
from respiration_ros.learning.training.loop import train
from respiration_ros.learning.training.task import Task


class TinyTask(Task):
    learning_rate, uses_muon, needs_float32 = 0.1, True, True

    def __init__(self, width=16):
        self.model = torch.nn.Sequential(torch.nn.Linear(16, width), torch.nn.Linear(width, 15))

    def loss(self, random):
        return self.model(self.example()).square().mean()

    def validate(self):
        return {}

    def example(self):
        return torch.ones(1, 16)


def test_a_checkpoint_keeps_its_keys_and_gives_muon_only_the_wide_matrix(tmp_path):
    train(TinyTask(), tmp_path, 1, 0, "recipe")
    state = torch.load(tmp_path / "checkpoint.pt", weights_only=True)
    assert set(state) == {
        *("recipe", "step", "seconds", "curve", "losses", "model", "optimiser", "muon")
    }
    assert (len(state["muon"]["state"]), len(state["optimiser"]["state"])) == (1, 3)


def test_only_a_checkpoint_of_the_same_recipe_and_network_is_resumed(tmp_path, capsys):
    train(TinyTask(), tmp_path, 1, 0, "recipe")
    train(TinyTask(), tmp_path, 2, 0, "recipe")
    assert "resuming at step 1" in capsys.readouterr().out
    with pytest.raises(RespirationError, match="another training"):
        train(TinyTask(), tmp_path, 3, 0, "another recipe")
    with pytest.raises(RespirationError, match="earlier release's network"):
        train(TinyTask(width=17), tmp_path, 3, 0, "recipe")
    (tmp_path / "checkpoint.pt").write_text("not a checkpoint")
    with pytest.raises(RespirationError, match="is not a checkpoint"):
        train(TinyTask(), tmp_path, 3, 0, "recipe")
