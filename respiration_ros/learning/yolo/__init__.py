"""The detector `yolo`, and its training.

A grey image goes in, and scored boxes of people, heads and chests come out. Its data and batches
come from `learning/detectors`. Start with `network.py`.
"""
