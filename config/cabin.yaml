# A camera on the dashboard or the mirror, looking back at two front seats and the rear bench.
# Regions are X,Y,W,H in shares of the image: move them to where the seats are in yours.
/**:
  ros__parameters:
    max_subjects: 5
    # An acknowledged alert that is still active asks for attention again.
    remind_s: 90.0
    # Adults: the National Early Warning Score 2 (Royal College of Physicians, 2017) is highest at 8
    # or fewer whole breaths a minute, and at 25 or more. A starting point, not medical advice.
    rate_low_bpm: 8.5
    rate_high_bpm: 24.5
    zones:
      left_seat:
        region: 0.0,0.1,0.38,0.9
      right_seat:
        region: 0.62,0.1,0.38,0.9
      rear_bench:
        region: 0.38,0.2,0.24,0.7
        # Measured even when nobody is found, so that no breathing there is reported too.
        watch: true
        # An infant's limits, as in cot.yaml. If adults sit here, delete both lines.
        rate_low_bpm: 17.0
        rate_high_bpm: 62.0
