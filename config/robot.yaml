# A camera on a mobile robot: no zones, so everybody in view is measured. The robot must stand
# still for 15 s to get a rate.
/**:
  ros__parameters:
    # People come and go quickly, so look for them more often.
    detection_period_s: 0.5
    max_subjects: 4
    # Adults: the National Early Warning Score 2 (Royal College of Physicians, 2017) is highest at 8
    # or fewer whole breaths a minute, and at 25 or more. A starting point, not medical advice.
    rate_low_bpm: 8.5
    rate_high_bpm: 24.5
