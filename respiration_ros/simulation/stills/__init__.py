"""Labelled single frames, for training the detectors."""
