# A fixed camera above or beside one bed. Anybody outside the bed is an attendant.
# The region is X,Y,W,H in shares of the image: move it to where the bed is in yours.
/**:
  ros__parameters:
    max_subjects: 4
    # Adults: the National Early Warning Score 2 (Royal College of Physicians, 2017) is highest at 8
    # or fewer whole breaths a minute, and at 25 or more. A starting point, not medical advice.
    rate_low_bpm: 8.5
    rate_high_bpm: 24.5
    zones:
      bed:
        region: 0.1,0.2,0.8,0.65
        # A sleeper under a duvet may show no face.
        watch: true
