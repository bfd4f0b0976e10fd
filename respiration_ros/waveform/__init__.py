"""The default method, `fused`, which extracts a breathing waveform from the motion of cells.

Pictures and the tracker's tracks go in. Once a second, out come each subject's `Evidence` (the
waveform and how far to believe it) for the estimator, and `Findings` (where there is breathing)
for the tracker.

Start with `stage.py`. It runs `fused.py` for each track, whose traces pass through `inputs.py`,
`inference.py` and `splicing.py`, and it runs `search.py` for breathing that has no track.
"""
