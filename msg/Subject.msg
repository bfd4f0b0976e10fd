# One person in view, or one watched region.
# Regions are in pixels of the image after the camera profile's cropping and `rotate`.
# A region of width 0 was not seen.

uint8 MONITORED=0  # Breathing is measured
uint8 ATTENDANT=1  # Outside every zone; not measured

uint32 id  # From 1, stable while tracked, never reused while the detector runs
string zone  # Name of the zone that holds the subject; empty if none
uint8 role  # MONITORED or ATTENDANT
float32 confidence  # 0 to 1; 0 while the person is out of sight; NaN for a watched region
sensor_msgs/RegionOfInterest body  # Pixels; head, trunk and upper arms
sensor_msgs/RegionOfInterest face  # Pixels
sensor_msgs/RegionOfInterest nose  # Pixels
sensor_msgs/RegionOfInterest chest  # Pixels; shoulders to hips, or the watched region
