"""The options that every use of the H.264 encoder shares."""

# With AVX-512, x264 otherwise gives other pixels from run to run.
REPEATABLE_X264 = {"x264-params": "cpu-independent=1"}
