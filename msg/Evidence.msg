# Private: all that one subject's state is decided from. It may change in any release.

std_msgs/Header header  # Stamp of the newest sample
uint32 subject_id
string method
float32 sample_rate_hz
float32[] wave  # Oldest first, as the method gave it; NaN where it gave nothing
float32[] fused_wave  # The default method's wave, to check a paper's method by; otherwise empty
float32[] p_visible  # For each sample, the probability that the wave shows the breathing
float32[] p_absent  # The probability that there is no breathing
float32[] p_obscured  # The probability that there is breathing which the wave does not show
float32 quality  # As in RespiratorySignal
float32 noise  # As in RespiratorySignal
string view  # What is wrong with the picture; empty if nothing is
string visibility  # What rules out an estimate for this subject; empty if nothing does
string obstacle  # The likeliest cause, should the newest samples be unmeasured
float32 skin_temperature_c
float32 ambient_temperature_c
