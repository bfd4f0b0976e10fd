"""The detector `detr`."""
