"""Boxes around people, with a score and its checks: pictures in, detections out."""
