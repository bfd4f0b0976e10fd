"""Decides when the tracker needs a second opinion, and applies the answer in the right order."""

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.scene_objects import SceneObject
from respiration_ros.detection.opinion import Opinion
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.tracking.bodies import confirm_bodies, verify_faces
from respiration_ros.tracking.external_opinion import ExternalOpinion
from respiration_ros.tracking.second_opinion import Query, SecondOpinion
from respiration_ros.tracking.tracker import Tracker
from respiration_ros.tracking.tracklet import FaceVerification
from respiration_ros.tracking.zoning import SETTLED_S

_UNANSWERED = (FaceVerification.NONE, FaceVerification.PENDING)


class Verifier:
    """Connects the tracker to the second opinion, and remembers the objects that have no track."""

    def __init__(self, tracker: Tracker, second_opinion: SecondOpinion | ExternalOpinion) -> None:
        self._tracker, self._second_opinion = tracker, second_opinion
        self.objects: tuple[SceneObject, ...] = ()
        self._answer: tuple[Query, Opinion] | None = None

    def is_not_human(self, region: Box) -> bool:
        """Whether the centre of the region lies on an animal or a screen."""
        return any(
            found.box.contains(region.centre) for found in self.objects if not found.is_human
        )

    def verify_faces(self, stamp: float) -> None:
        """Fetches any new answer, and applies it to the faces.

        Call this before the tracker's update, which confirms the faces that have been verified.
        """
        self._answer = self._second_opinion.take_answer()
        if self._answer:
            verify_faces(self._tracker, *self._answer, stamp)

    def confirm_bodies(self, picture: Picture, scene: SceneMemory) -> None:
        """Applies the same answer to the people who show no face.

        Call this after the tracker's update. A face that is still tentative then may be false, so
        it does not account for any body.
        """
        if self._answer:
            self.objects = confirm_bodies(self._tracker, *self._answer, picture, scene)

    def ask_if_needed(
        self, picture: Picture, scene: SceneMemory, *, has_zone_settled: bool
    ) -> None:
        """Asks at the start, for a new face, and when a zone or an object rests after a change."""
        second_opinion, stamp = self._second_opinion, picture.stamp
        tracklets, answered = self._tracker.tracklets, second_opinion.answered
        with_face = [one for one in tracklets if one.regions.face and one.seen_at == stamp]
        has_new_face = any(
            tracklet.hits > 0 and tracklet.face_verification in _UNANSWERED
            for tracklet in with_face
        )
        is_outdated = answered is None or any(
            scene.has_changed(found.box, answered.snapshot)
            and scene.has_rested(found.box, SETTLED_S)
            for found in self.objects
        )
        if second_opinion.is_cheap or has_new_face or is_outdated or has_zone_settled:
            faces = {tracklet.key: tracklet.regions.face for tracklet in with_face}
            second_opinion.ask(Query(picture, scene.snapshot, faces))
        # A face waits only for an answer that is on its way, unless it lies on a screen or a pet.
        for tracklet in tracklets:
            if tracklet.face_verification in _UNANSWERED and tracklet.regions.face:
                if second_opinion.is_due_soon(stamp) or self.is_not_human(tracklet.regions.face):
                    tracklet.face_verification = FaceVerification.PENDING
                else:
                    tracklet.face_verification = FaceVerification.NONE
