"""Measures each subject's breathing waveform: pictures and subjects in, signals out."""
