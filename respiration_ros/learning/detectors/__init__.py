"""What `yolo` and `detr` share: the backbone, the training data and the validation.

Labelled frames from the simulator or from a user's folder go in (`trainer.py`). Augmented batches
and average precisions come out (`task.py`). Start with `task.py`.
"""
