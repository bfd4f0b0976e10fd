"""The training that `yolo` and `detr` share."""
