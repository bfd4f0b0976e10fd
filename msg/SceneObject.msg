# Private: something that the second opinion has seen, and that is not a subject.
# It may change in any release.

uint8 PERSON=0  # A person who has no track yet
uint8 POSSIBLE_PERSON=1  # A limb at the edge of the picture, or an uncertain figure
uint8 ANIMAL=2
uint8 SCREEN=3

uint8 category
sensor_msgs/RegionOfInterest box  # Pixels
float64 score  # 0 to 1
