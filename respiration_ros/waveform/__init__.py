"""The method `fused`: traces and tracks in, evidence out."""
