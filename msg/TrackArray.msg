# Private: every track, at each look of the detector. It may change in any release.

std_msgs/Header header
Track[] tracks
SceneObject[] objects
string view  # What is wrong with the picture; empty if nothing is
string[] searched  # Zones in which anybody who breathes would have been found; "" is the picture
uint32 height  # Of the picture, in pixels
uint32 width
bool extractor_silent  # Its findings have stopped coming
