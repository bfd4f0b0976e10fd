# One breath. It is published once, when the next breath or a pause has begun. Not a medical device.

std_msgs/Header header  # Stamp of the start of inhalation
uint32 subject_id  # Subject.id
float32 inhale_s  # Seconds from the start of inhalation to its end
float32 exhale_s  # Seconds from there to the end of exhalation, without the rest that follows
float32 depth  # Ratio; the excursion, where 1 is this person's own baseline
