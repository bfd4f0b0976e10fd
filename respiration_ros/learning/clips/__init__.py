"""Video clips for `motion_cnn`, `cnn_lstm` and its rivals, and the 3D layers that read them.

The simulator (`simulated.py`) or a user's recordings with a belt (`recorded.py`) go in, and `Clip`s
of a chest or a face come out. Start with `clip.py`.
"""
