"""Files that the tests of the commands write and read."""

import csv

import numpy as np

from support.clips import clip, write_video


def csv_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def write_npz(path, frames):
    images, stamps = [frame.image for frame in frames], [frame.stamp for frame in frames]
    np.savez(path, frames=images, stamps=stamps)
    return path


def write_suite_files(folder):
    """Writes a clip with an awkward name, its breath times, and a recording of a bare wall."""
    (folder / "clips").mkdir()
    write_video(folder / "clips/<b>$a$.mp4", clip(kind="night"))
    np.save(folder / "wall.npy", np.random.default_rng(0).integers(99, 110, (60, 48, 64), "u1"))
    (folder / "clips/marks.csv").write_text("file,breath_s\n<b>$a$.mp4,1\n<b>$a$.mp4,5\n")
    return folder
