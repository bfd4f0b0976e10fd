"""When the tracker wants a second opinion, and what it keeps of the answer."""

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.scene_objects import SceneObject
from respiration_ros.detection.opinion import Opinion
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.tracking.bodies import adopt_bodies, judge_faces
from respiration_ros.tracking.external_opinion import ExternalOpinion
from respiration_ros.tracking.second_opinion import Query, SecondOpinion
from respiration_ros.tracking.tracker import Tracker
from respiration_ros.tracking.tracklet import FaceVerification
from respiration_ros.tracking.zoning import SETTLED_S

_UNJUDGED = (FaceVerification.NONE, FaceVerification.AWAITED)


class Verifier:
    def __init__(self, tracker: Tracker, second_opinion: SecondOpinion | ExternalOpinion) -> None:
        self._tracker, self._second = tracker, second_opinion
        self.objects: tuple[SceneObject, ...] = ()  # for which no track stands
        self._answer: tuple[Query, Opinion] | None = None

    def is_not_human(self, region: Box) -> bool:
        return any(one.box.contains(region.centre) for one in self.objects if not one.is_human)

    def judge_faces(self, stamp: float) -> None:
        """Comes before the tracker's update, which confirms the faces that are backed."""
        self._answer = self._second.answer()
        if self._answer:
            judge_faces(self._tracker, *self._answer, stamp)

    def adopt_bodies(self, picture: Picture, scene: SceneMemory) -> None:
        """Comes after it. A face that is still tentative may be none, so it stands for nobody."""
        if self._answer:
            self.objects = adopt_bodies(self._tracker, *self._answer, picture, scene)

    def ask(self, picture: Picture, scene: SceneMemory, *, has_settled: bool) -> None:
        """At the start, about each new face, and when a zone or an object has changed and rests."""
        second, stamp, tracklets = self._second, picture.stamp, self._tracker.tracklets
        faces = [one for one in tracklets if one.regions.face and one.seen_at == stamp]
        has_new_face = any(one.signs > 0 and one.verdict in _UNJUDGED for one in faces)
        is_outdated = second.answered is None or any(
            scene.has_changed(one.box, second.answered.snapshot)
            and scene.has_rested(one.box, SETTLED_S)
            for one in self.objects
        )
        if second.is_cheap or has_new_face or is_outdated or has_settled:
            boxes = {one.key: one.regions.face for one in faces}
            second.ask(Query(picture, scene.snapshot, boxes))
        # A face waits only for an opinion that is coming, unless it is on a screen or a pet.
        for one in tracklets:
            if one.verdict in _UNJUDGED and one.regions.face:
                waits = second.is_due_soon(stamp) or self.is_not_human(one.regions.face)
                one.verdict = FaceVerification.AWAITED if waits else FaceVerification.NONE
