"""The words of `reason`. Users and the monitor match them, so they must not change."""

MOVEMENT = "movement"
CAMERA_SHAKE = "camera shake"
COVERED = "covered"
OUT_OF_SIGHT = "out of sight"
TOO_SMALL = "too small"
TOO_LITTLE_TEXTURE = "too little texture"
TOO_COMPRESSED = "video too compressed"
NEIGHBOUR = "a neighbour's breathing"
FROZEN = "frozen image"
ALL_BLACK = "image all black"
ALL_WHITE = "image all white"
FEATURELESS = "featureless image"
PAUSE = "pause in breathing"
UNCLEAR = "no clear breathing"
IRREGULAR = "irregular breathing or movement"
METHOD_ASTRAY = "this method misses the breathing"
DETECTOR_SILENT = "detector silent"
EXTRACTOR_SILENT = "signal extractor silent"

VIEW_CURES = {
    ALL_BLACK: "Uncover or light the camera. If 16-bit images went through JPEG, use raw or PNG.",
    ALL_WHITE: "Lower the exposure. If 16-bit images went through JPEG, use raw or PNG.",
    FEATURELESS: "Uncover the camera, and check its focus.",
}
