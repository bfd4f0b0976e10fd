# A camera on a mobile robot: no zones, so everybody in view is measured. The robot must stand
# still for about 10 s to get a rate.
/**:
  ros__parameters:
    # People come and go quickly, so look for them more often.
    detection_period_s: 0.5
    max_subjects: 4
