"""Renders video of drawn people whose breathing is known, for tests, scoring and training.

A `Scene` goes in, and stamped frames come out; the same scene always gives the same pixels. Start
with `scene.py`, which describes a scene, and `renderer.py`, which draws it. `scenes` has the named
scenes, `stories` has longer ones in which things happen, and `stills` makes labelled images for
detectors. `people`, `surroundings`, `camera` and `drawing` are the renderer's parts.
"""
