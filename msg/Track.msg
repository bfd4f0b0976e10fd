# Private: all that the tracker knows of one body or one watched zone. It may change in any release.

uint8 PERSON=0  # Has shown a face
uint8 PLACE=1  # Known by their breathing alone
uint8 WATCHED=2  # A watched zone, and whoever breathes in it unseen
uint8 BODY=3  # Seen by the second opinion, without a face

uint8 TENTATIVE=0  # May be somebody
uint8 CONFIRMED=1
uint8 HIDDEN=2  # Was there, is not seen now, and was not seen to go
uint8 GONE=3  # Listed for a few seconds more

uint8 UNAMBIGUOUS=0
uint8 INTRUDER=1  # Something has come before them, so a breath there may not be theirs
uint8 DISPLACED=2  # The camera points elsewhere

uint64 key  # Unlike an id, it is there from the start, and differs between runs
Subject subject  # With id 0 while the track is no subject
uint8 kind
uint8 state
uint8 ambiguity
sensor_msgs/RegionOfInterest extent  # Pixels; the body, also where the subject is a whole zone
sensor_msgs/RegionOfInterest place  # Pixels; where the search found the breathing, if it did
sensor_msgs/RegionOfInterest[] intruders  # Pixels; what has come to lie beside the body
float64 changed_at  # Seconds; since then it has not looked as when it last breathed. Else infinity
float64 own_since  # Seconds; what was measured before may be of somebody else
bool moves  # The head has moved against the trunk since the last look
bool has_stopped  # The latest clear reading was of stillness
