# Where one person's chest is.

uint32 subject_id  # Subject.id
geometry_msgs/Point position  # Metres, in the camera's optical frame: x right, y down, z forward
float32 range_std_m  # Standard deviation of the distance from the camera
bool from_depth  # If false, the distance is estimated from the size of an adult's face or body
