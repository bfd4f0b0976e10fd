"""Finds breaths, rate, depth and apnea: evidence in, vital signs out."""
