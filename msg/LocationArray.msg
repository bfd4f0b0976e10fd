# Everybody who is in sight, at each look of the detector.

std_msgs/Header header  # That of the picture; its frame is the camera's optical frame
Location[] locations
