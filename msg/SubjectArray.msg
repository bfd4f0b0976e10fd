# Everyone in view. Sent about once a second, also when nobody is there.

std_msgs/Header header  # Stamp and frame of the image in which they were detected
Subject[] subjects  # In order of id
