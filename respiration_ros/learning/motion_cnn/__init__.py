"""The network of Hwang et al. 2022, and its training.

Two frames of a chest go in, and a map of the inhalation between them comes out. It is trained on
the clips of `learning/clips`. Start with `network.py`.
"""
