"""Tells a person from a thing that BlazePose takes for one.

A thing looks like a person from one view. A person is found again in a mirror image, tilted, nearer
and farther, with the nose in the same place and the face's landmarks sharply located.
"""

import numpy as np

from respiration_ros.detection.blazepose import BlazePose, Pose, Proposal
from respiration_ros.imaging.window import Window

# Levels of `pose_evidence`, from real people and things and from drawn ones.
PLAUSIBLE = 0.7  # people who are turned away or badly lit; hardly any thing but soft toys
LIKELY = 0.8
CONVINCING = 0.9  # clear faces, and now and then a soft toy's

# Each view's side in reaches, its tilt in radians, and whether it is mirrored.
_VIEWS = ((1.2, -0.3, True), (1.4, 0.3, False), (1.7, 0.0, True), (2.2, 0.0, False))
_VOTES = 4
_SAME_FACE_RADII = 0.3
_SAME_NOSE_RADII = 0.08  # a third of a face


def pose_evidence(network: BlazePose, image: np.ndarray, proposal: Proposal, pose: Pose) -> float:
    """0 to 1: the mean certainty of the four best views that agree, `pose` itself included."""
    votes = [pose.certainty]
    centre = 0.65 * pose.nose + 0.35 * proposal.points[0]
    for done, (side, tilt, mirrored) in enumerate(_VIEWS):
        at_best = _best_mean(votes + [1.0] * (len(_VIEWS) - done))
        if _best_mean(votes) >= CONVINCING or at_best < PLAUSIBLE:
            break
        window = Window(centre, side * proposal.radius_px, proposal.angle + tilt, mirrored)
        votes.append(_vote(network, image, window, proposal, pose))
    return _best_mean(votes)


def _vote(
    network: BlazePose, image: np.ndarray, window: Window, proposal: Proposal, pose: Pose
) -> float:
    for again in network.propose(image, window):
        if np.linalg.norm(again.face - proposal.face) < _SAME_FACE_RADII * proposal.radius_px:
            other = network.pose(image, again, window.mirrored)
            if (
                other
                and np.linalg.norm(other.nose - pose.nose) < _SAME_NOSE_RADII * proposal.radius_px
            ):
                return other.certainty
    return 0.0


def _best_mean(votes: list[float]) -> float:
    return sum(sorted(votes)[-_VOTES:]) / _VOTES
