# A fixed camera above a cot, with a child of up to a year in it.
# The region is X,Y,W,H in shares of the image: move it to where the mattress is in yours.
/**:
  ros__parameters:
    max_subjects: 3
    # An acknowledged alert that is still active asks for attention again.
    remind_s: 90.0
    # Sleeping infants: from the 1st centile at 12 months to the 99th at birth, by the equations of
    # Rusconi et al. They are a starting point, not medical advice.
    rate_low_bpm: 17.0
    rate_high_bpm: 62.0
    zones:
      cot:
        region: 0.1,0.1,0.8,0.8
        # A child who lies face down shows no face.
        watch: true
