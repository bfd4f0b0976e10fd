"""Measures sub-pixel motion and local changes of temperature in grids of cells.

Pictures go in, and `Sampler` averages them into samples at 10 Hz. `SceneCells` measures a grid
over the whole picture, and `BodyCells` the grids on one person. Out come `Traces`: the increments
of every cell over a window of samples, from which the package `waveform` extracts the breathing.

Start with `traces.py` for what comes out, then read `body_cells.py` and `cells.py`.
"""
