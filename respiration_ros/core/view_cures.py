"""What to do about a picture in which nobody could be seen."""

from respiration_ros.core.reasons import ALL_BLACK, ALL_WHITE, FEATURELESS

VIEW_CURES = {
    ALL_BLACK: "Uncover or light the camera. If 16-bit images went through JPEG, use raw or PNG.",
    ALL_WHITE: "Lower the exposure. If 16-bit images went through JPEG, use raw or PNG.",
    FEATURELESS: "Uncover the camera, and check its focus.",
}
