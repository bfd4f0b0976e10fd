import numpy as np
import pytest
from support.clips import FPS, clip, frames_of, rate_of, the_clean_rate
from support.sources import STACK, check_stack_cut_short, check_stack_is_streamed, check_whole_stack

from respiration_ros.pipeline import RespirationError, Settings, analyze

WRITERS = {
    "a.npy": np.save,
    "fortran.npy": lambda path, stack: np.save(path, np.asfortranarray(stack)),
    "a.npz": lambda path, stack: np.savez(path, ids=[1], frames=stack),
    "packed.npz": lambda path, stack: np.savez_compressed(path, stack.astype(">u2")),
}


@pytest.mark.parametrize("name", WRITERS)
def test_whole_and_cut_short(tmp_path, caplog, name):
    WRITERS[name](path := tmp_path / name, STACK)
    check_whole_stack(path, caplog)
    if name != "fortran.npy":  # In Fortran order, every frame reaches to the file's end.
        check_stack_cut_short(path, caplog)


def test_a_stack_is_not_held_in_memory(tmp_path):
    check_stack_is_streamed(tmp_path / "packed.npz", WRITERS["packed.npz"])


def test_stamps_in_milliseconds_are_refused(tmp_path):
    np.savez(tmp_path / "a.npz", frames=np.zeros((9, 16, 16)), stamps=np.arange(9) * 100)
    with pytest.raises(RespirationError, match="in seconds"):
        frames_of(tmp_path / "a.npz")


@pytest.mark.parametrize("zero", [0, 273.15])
def test_float_stacks_in_celsius_and_kelvin(tmp_path, zero):
    np.save(tmp_path / "a.npy", np.stack([frame.image / 100 - 273.15 + zero for frame in clip()]))
    assert rate_of(tmp_path / "a.npy", fps=FPS) == the_clean_rate()
    assert 33 < list(analyze(tmp_path / "a.npy", Settings(fps=FPS)))[-1].skin_temperature_c < 37
    with pytest.raises(RespirationError, match="--fps"):
        rate_of(tmp_path / "a.npy")


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


@pytest.mark.parametrize("name", ["a.npy", "a.npz"])
def test_nothing_is_unpickled(tmp_path, name):
    (np.save if name == "a.npy" else np.savez)(
        tmp_path / name, np.array([Trap(tmp_path / "sprung")])
    )
    with pytest.raises(RespirationError, match="never loaded"):
        frames_of(tmp_path / name, fps=9)
    assert not (tmp_path / "sprung").exists()
