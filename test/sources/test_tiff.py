import cv2
from support.sources import STACK, check_stack_cut_short, check_stack_is_streamed, check_whole_stack


def write_tiff(path, stack):
    cv2.imwritemulti(str(path), list(stack))


def test_whole_and_cut_short(tmp_path, caplog):
    write_tiff(path := tmp_path / "a.tiff", STACK)
    check_whole_stack(path, caplog)
    check_stack_cut_short(path, caplog)


def test_a_stack_is_not_held_in_memory(tmp_path):
    check_stack_is_streamed(tmp_path / "a.tiff", write_tiff)
