"""Labelled single images, for training and scoring the detectors.

A count and a seed go in. Small grey images come out, with a box for each person, head and chest,
among clutter that resembles people. Start with `labelled_frames` in `crowds.py`.
"""
