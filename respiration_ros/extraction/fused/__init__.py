"""The default method: many cells of motion and temperature, combined into one waveform."""
