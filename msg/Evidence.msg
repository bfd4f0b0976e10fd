# Private: all that one subject's state is decided from. It may change in any release.

std_msgs/Header header  # Stamp of the newest sample
uint32 subject_id
string method
float32 sample_rate_hz
float32[] wave  # Oldest first, as the method gave it; NaN where it gave nothing
float32[] fused_wave  # Beside a paper's method, which is held to it; otherwise empty
float32[] p_visible  # For each sample: there is breathing, and the wave follows it
float32[] p_absent  # There is none
float32[] p_obscured  # There is, but the wave does not show it
float32 quality  # As in RespiratorySignal
float32 noise
string view  # What is wrong with the picture; empty if nothing is
string visibility  # What rules out a verdict on this subject; empty if nothing does
string obstacle  # What is likeliest to blame if the newest samples tell nothing
float32 skin_temperature_c
float32 ambient_temperature_c
