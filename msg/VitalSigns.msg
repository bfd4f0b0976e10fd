# One subject's breathing, once a second. Unknown values are NaN. Not a medical device.

# The subject has not been measured for long enough yet
string WARMING_UP=warming_up
# Breaths were found and counted. This is the only state with a rate
string BREATHING=breathing
# The subject was breathing, and in a good view the excursion has been down by 80% or more
# for `apnea_s`, which is 10 s by default
string APNEA=apnea
# The view is good, and no breath has been seen since the subject appeared
string NO_BREATH_FOUND=no_breath_found
# It cannot tell; `reason` says why
string UNRELIABLE=unreliable
# Images arrive and nobody is in them
string NO_SUBJECT=no_subject
# No images arrive
string NO_IMAGE=no_image

uint8 UNKNOWN=0  # There is no depth to classify
uint8 NORMAL=1  # Near this person's baseline
uint8 SHALLOW=2  # Well below it
uint8 DEEP=3  # Well above it

std_msgs/Header header  # Stamp of the newest sample; the node's clock when input is missing
uint32 subject_id  # Subject.id; 0 when the message is about nobody
string zone  # Name of the subject's zone; empty if none
string state  # One of the state names above
string reason  # Why there is no rate; empty when there is nothing to add
string method  # Name of the extraction method
float32 rate_bpm  # Breaths a minute; NaN unless the state is breathing
float32 confidence  # 0 to 1; the estimated probability that the rate is right; NaN without a rate
float32 depth  # Ratio; the last breath's excursion, where 1 is this person's own baseline
uint8 pattern  # UNKNOWN, NORMAL, SHALLOW or DEEP
float32 seconds_since_breath  # Seconds since the last inhalation began
float32 skin_temperature_c  # Degrees Celsius; the head's maximum, on radiometric input only
float32 temperature_trend_k  # Kelvin; change since first seen, corrected for ambient drift
bool attendant_present  # True while someone outside every zone is in view
