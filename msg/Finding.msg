# Private: what the network reads at one place. It may change in any release.

uint8 UNCLEAR=0
uint8 STILL=1
uint8 LIKELY=2  # May be breathing
uint8 BREATHING=3  # In the newest seconds
uint8 SUSTAINED=4  # For long enough to make somebody of a place or a doubtful detection

uint64 key  # Of the track; for a find of the search, of the one whose breaths it shares, or 0
uint8 level
sensor_msgs/RegionOfInterest region  # Pixels; where the breath shows
bool from_search  # Found in the whole picture, and not at a track
