"""Why there is no estimate. Stages pass these enums on, and users see their values."""

from enum import Enum


class View(Enum):
    """Whether the picture as a whole is evidence of anything."""

    GOOD = ""
    BLACK = "image all black"
    WHITE = "image all white"
    FEATURELESS = "featureless image"
    DOTTED = "projector dots"
    FROZEN = "frozen image"
    MOVED = "camera moved"


class Visibility(Enum):
    """What stands between the camera and one subject's breathing."""

    CLEAR = ""
    MOVEMENT = "movement"
    CAMERA_SHAKE = "camera shake"
    COVERED = "covered"
    OUT_OF_SIGHT = "out of sight"
    TOO_SMALL = "too small"
    TOO_LITTLE_TEXTURE = "too little texture"
    MOVING_SHADE = "moving shade"
    TOO_COMPRESSED = "video too compressed"
    NEIGHBOUR = "a neighbour's breathing"
    METHOD_ASTRAY = "this method misses the breathing"
    UNCLEAR = "no clear breathing"
    DETECTOR_SILENT = "detector silent"
    EXTRACTOR_SILENT = "signal extractor silent"


class Rhythm(Enum):
    """Why a waveform that can be seen has no rate."""

    PAUSE = "pause in breathing"
    TOO_FEW = "too few breaths so far"
    IRREGULAR = "irregular breathing or movement"


Reason = View | Visibility | Rhythm
