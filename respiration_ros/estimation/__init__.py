"""Finds breaths, rate, depth and apnea: Evidence and Tracks go in, Vitals and Breaths come out.

`stage.py` is the entry point, and keeps one `Estimator` for each subject. Start reading at
`estimator.py`. Each second it finds the breaths in the waveform (`breaths.py`), counts them
(`rate.py`), and without a rate measures how still the waveform is (`stillness.py`). The table in
`states.py` then gives the state.

The thresholds of an apnea are in two places, and `Estimator._is_apnea` applies them:

- How long breathing must have stopped is the parameter `apnea_s`, in core/config/settings.py.
- How small the movement must be, and what ends an apnea, are in `StateThresholds` in `states.py`:
  see `apnea_share`, `resumed_share` and `max_still_quality`. Keep the order
  `apnea_share` < `resumed_share` < `absent_weight`.

`apnea_share` also decides which small peaks count as breaths, so a change can move the rates. The
manual gives its value as "a fifth", in docs/messages.md, docs/methods.md and docs/hazards.md,
and msg/VitalSigns.msg as "down by 80%".
"""
