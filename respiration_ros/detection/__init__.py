"""Finds people in a picture. It gives them no ids; that is the job of `tracking`.

A `Picture` goes in, about once a second. A list of `Detection` comes out: boxes in pixels for the
body, face, nose and chest, with a score and whether the detection passed its check. Start reading
at `detector.py`, which has the interface, and `catalogue.py`, which builds each detector by name.

- `pose.py` finds people with BlazePose, and `heads.py` with one of our own networks.
- `paired.py` combines the two, and `auto.py`, the default, pauses their search in a quiet scene.
- `coco.py` is the second opinion: a slow detector of people, pets and screens that needs no face.
"""
