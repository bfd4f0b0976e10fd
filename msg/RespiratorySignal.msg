# The trailing window of one subject's breathing waveform. Unknown values are NaN.

std_msgs/Header header  # Stamp of the newest sample
uint32 subject_id  # Subject.id
string method  # Name of the extraction method
float32 sample_rate_hz  # Hz
float32[] samples  # In `unit`; evenly spaced, oldest first, inhalation upward, NaN if unmeasured
string unit  # Unit of `samples` and `noise`; the scale is comparable from window to window
float32 quality  # 0 to 1; the method's confidence that the newest samples show breathing
float32 noise  # In `unit`; standard deviation of the measurement noise
string reason  # Why the view is not good now; empty when it is
float32 skin_temperature_c  # Degrees Celsius; the head's maximum, on radiometric input only
float32 ambient_temperature_c  # Degrees Celsius; the background, on radiometric input only
