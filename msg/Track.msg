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
uint8 INTRUDER=1  # Something has come in front of them, so a breath there may not be theirs
uint8 DISPLACED=2  # The camera points elsewhere

uint64 key  # Identifies the track; unlike an id, it is set from the start and differs between runs
Subject subject  # Its id is 0 while the track is not published as a subject
uint8 kind  # PERSON, PLACE, WATCHED or BODY
uint8 state  # TENTATIVE, CONFIRMED, HIDDEN or GONE
uint8 ambiguity  # UNAMBIGUOUS, INTRUDER or DISPLACED
sensor_msgs/RegionOfInterest extent  # Pixels; the body, even when the subject is a whole zone
sensor_msgs/RegionOfInterest place  # Pixels; where the search found the breathing, if it did
sensor_msgs/RegionOfInterest[] intruders  # Pixels; what has come to lie beside the body
float64 changed_at  # Seconds; when it stopped looking as at its last breath, or else infinity
float64 own_since  # Seconds; what was measured before this stamp may be somebody else's
bool moves  # The head has moved against the trunk since the last detection cycle
bool has_stopped  # The network's latest clear reading showed no breathing
