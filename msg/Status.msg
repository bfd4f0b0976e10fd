# The vital signs, the occupancy and the alerts at one moment.
# Sent once a second, and at once on a change. Not a medical device.

std_msgs/Header header  # Stamp of the newest vital signs; it keeps advancing while none arrive
VitalSigns[] subjects  # The latest vital signs of each subject, in order of id
ZoneStatus[] zones  # Each zone, or the whole picture when there are none
Alert[] alerts  # In order of id
bool armed  # Nobody should be there, as when a car is locked
bool simulated  # The images come from the simulator
