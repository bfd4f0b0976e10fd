"""Turns a camera's raw frames into pictures that the stages can measure."""
