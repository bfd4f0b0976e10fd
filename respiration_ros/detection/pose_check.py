"""Tells a person from an object that BlazePose takes for one.

An object looks like a person in one crop only. A person is found again mirrored, tilted, nearer and
farther, with the nose in the same place and the face's landmarks sharply located.
"""

import numpy as np

from respiration_ros.detection.blazepose import BlazePose, Pose, Proposal
from respiration_ros.imaging.rotated_crop import RotatedCrop

# These levels of `pose_evidence` were chosen on real and on drawn people and objects.
# People who are turned away or badly lit reach this, and hardly any objects but soft toys.
PLAUSIBLE = 0.7
LIKELY = 0.8
# Clear faces reach this, and occasionally a soft toy's.
CONVINCING = 0.9

# Each crop has a side in radii of the proposal, a tilt in radians, and whether it is mirrored.
_CROPS = ((1.2, -0.3, True), (1.4, 0.3, False), (1.7, 0.0, True), (2.2, 0.0, False))
_COUNTED_VOTES = 4
_SAME_FACE_RADII = 0.3
_SAME_NOSE_RADII = 0.08  # This is a third of a face.


def pose_evidence(network: BlazePose, image: np.ndarray, proposal: Proposal, pose: Pose) -> float:
    """Returns the evidence, from 0 to 1, that a pose in this 8-bit RGB image is a person's.

    It is the mean of the four best certainties, among `pose` itself and the crops that agree with
    it. Crops stop being tried once the result is convincing, or cannot become plausible.
    """
    votes = [pose.certainty]
    centre = 0.65 * pose.nose + 0.35 * proposal.points[0]
    for done, (side, tilt, mirrored) in enumerate(_CROPS):
        upper_bound = _best_mean(votes + [1.0] * (len(_CROPS) - done))
        if _best_mean(votes) >= CONVINCING or upper_bound < PLAUSIBLE:
            break
        window = RotatedCrop(centre, side * proposal.radius_px, proposal.angle + tilt, mirrored)
        votes.append(_vote(network, image, window, proposal, pose))
    return _best_mean(votes)


def _vote(
    network: BlazePose, image: np.ndarray, window: RotatedCrop, proposal: Proposal, pose: Pose
) -> float:
    """Returns the certainty of the same pose in this window, or 0 if it is not found there."""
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
    return sum(sorted(votes)[-_COUNTED_VOTES:]) / _COUNTED_VOTES
