"""The advice that is shown to the user for each reason why there is no estimate."""

from respiration_ros.core.records.reasons import Reason, Rhythm, View, Visibility

_NODE_DOWN = "Read that node's log. The launch file starts it again."
CURES: dict[Reason, str] = {
    View.BLACK: "Uncover or light the camera. If 16-bit images went through JPEG, use raw or PNG.",
    View.WHITE: "Lower the exposure. If 16-bit images went through JPEG, use raw or PNG.",
    View.FEATURELESS: "Uncover the camera, and check its focus.",
    View.DOTTED: "Switch off the depth camera's projector, or use its colour picture.",
    View.FROZEN: "Restart the camera, or whatever relays its pictures.",
    View.MOVED: "Turn the camera back, or set the zones again.",
    Visibility.MOVEMENT: "Wait until they keep still.",
    Visibility.CAMERA_SHAKE: "Stiffen the mount, and keep textured background in view.",
    Visibility.COVERED: "Clear the view, or mount the camera higher.",
    Visibility.OUT_OF_SIGHT: "Look for them, and bring the chest and both shoulders into view.",
    Visibility.TOO_SMALL: "Go nearer, or use a longer lens.",
    Visibility.TOO_LITTLE_TEXTURE: "Add light from the side, or patterned cloth.",
    Visibility.MOVING_SHADE: "Keep curtains, mobiles and leaves out of the light.",
    Visibility.TOO_COMPRESSED: "Raise the bit rate, and turn the camera's noise filter off.",
    Visibility.NEIGHBOUR: "Mount the camera so that the two do not overlap.",
    Visibility.METHOD_ASTRAY: "Use the default method.",
    Visibility.UNCLEAR: "Go nearer, and keep fans, toys and curtains away from the chest.",
    Visibility.DETECTOR_SILENT: _NODE_DOWN,
    Visibility.EXTRACTOR_SILENT: _NODE_DOWN,
    Rhythm.PAUSE: "Watch them until the next breath.",
    Rhythm.TOO_FEW: "Wait for a few more breaths.",
    Rhythm.IRREGULAR: "Wait. If it lasts in somebody who keeps still, look at them.",
}
_BY_WORDS = {reason.value: cure for reason, cure in CURES.items()}


def cure_for(reason: str) -> str:
    """Returns the advice for the `reason` of a message; an empty string if it is not ours."""
    return _BY_WORDS.get(reason, "")
