"""Draws the live views: the picture with its overlay and panel, and the terminal's table.

Pictures, subjects, signals, vital signs and statuses go in. RGB images and a table come out. Start
reading at `board.py`, which holds the latest results for every view, including the dashboard and
the RViz markers. Then read `overlay.py`.
"""
