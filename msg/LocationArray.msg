# The location of everybody who is in sight. Sent at each detection cycle, about once a second.

std_msgs/Header header  # The picture's header, whose frame is the camera's optical frame
Location[] locations
