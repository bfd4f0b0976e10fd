# Private: every track, sent at each detection cycle. It may change in any release.

std_msgs/Header header
Track[] tracks
SceneObject[] objects  # What the second opinion found that has no track
string view  # What is wrong with the picture; empty if nothing is
string[] searched  # Zones in which anybody who breathes would have been found; "" is the picture
uint32 height  # Pixels; the picture's height
uint32 width  # Pixels; the picture's width
bool extractor_silent  # True if the extractor's findings have stopped arriving
