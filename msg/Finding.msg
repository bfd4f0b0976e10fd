# Private: the network's evidence of breathing at one place. It may change in any release.

uint8 UNCLEAR=0
uint8 STILL=1
uint8 LIKELY=2  # There may be breathing
uint8 BREATHING=3  # There is breathing in the newest seconds
uint8 SUSTAINED=4  # It has lasted long enough to confirm a place or an uncertain detection

uint64 key  # Track.key; if from_search, that of a track that breathes in time with it, or 0
uint8 level  # One of the constants above
sensor_msgs/RegionOfInterest region  # Pixels; where the breath shows
bool from_search  # True if the search of the whole picture found it, and not a track
