"""The detector `yolo`."""
