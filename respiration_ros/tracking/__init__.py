"""Multi-object tracking: who is where, and whose a breath is.

Pictures go in, with the extractor's findings of breathing. `Tracks` come out once per detection
cycle (one run of the detector and the tracker, about once a second). Start reading at `stage.py`,
which runs the cycle. `tracker.py` has the life cycle of a track (tentative, confirmed, hidden,
gone), and `tracklet.py` has the state of one track.

One body is described by three types, each with less detail than the one before:

- A `Tracklet` is the tracker's mutable state: boxes, hits, templates and optical flow points. It
  never leaves this package.
- A `Track` is an immutable copy of what later stages need from a tracklet, made in each cycle.
- A `Subject` is the published part of a track: id, zone, role, confidence and boxes. `Track` is a
  subclass of it.

It also has two numbers:

- The `key` is private. A tracklet has it from its creation, and it differs between runs. Stages
  use it to refer to a track, so they can measure one that is still tentative.
- The `id` is the public number, counted from 1. It is 0 until the track is confirmed, or until a
  watched zone is published. A track with id 0 is not a subject.
"""
