"""The network of the default method, `fused`, and its training.

The network reads up to 32 s of motion traces, and never sees pixels. It gives the waveform, and the
probabilities that breathing is visible, absent or obscured. Start with `network.py` for the network
and with `trainer.py` for its training.

"Retraining `fused`" in docs/training.md has the commands, and `weights/fused.md` gives their cost.

`windows.py` draws each training window from one of two sources:

- 73% are synthetic. `learning/synthetic` generates them as they are needed, without any video.
- 27% are measured on video by `trace_recorder.py`, with the same code as at run time, and then
  varied by `augmentation.py`. By default, `training_scenes.py` draws simulated scenes, and
  `rendered_traces.py` renders them and caches their traces in the output folder. With `--data`,
  `recorded_traces.py` measures the user's recordings instead.

To teach the network a new trouble, add it to the catalogue in `simulation/scenes/troubles.py`,
model it in `learning/synthetic/troubles.py`, and fine-tune. A change to `waveform/inputs.py` that
alters the layout or the meaning of the inputs also needs a new training.
"""
