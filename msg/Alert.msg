# Something to act on. It is listed until it has both ended and been acknowledged.

# A person has stopped breathing
string APNEA=apnea
# A person shows no breath in a good view
string NO_BREATH_FOUND=no_breath_found
# The rate has stayed below its limit
string RATE_LOW=rate_low
# The rate has stayed above its limit
string RATE_HIGH=rate_high
# Somebody has given no sign of life for too long, or the camera or a node is down
string UNMONITORED=unmonitored
# Somebody is in the zone while the monitor is armed
string LEFT_BEHIND=left_behind

uint32 id  # From 1, never reused while the monitor runs
string kind  # One of the names above
uint32 subject_id  # The latest Subject.id of the person concerned; 0 if there is none
string zone  # Name of the zone; empty if none
builtin_interfaces/Time onset  # When it was raised
bool active  # False once there is evidence against it
bool acknowledged  # Set by the services `acknowledge` and `acknowledge_alert`
string detail  # For people to read; its wording may change
