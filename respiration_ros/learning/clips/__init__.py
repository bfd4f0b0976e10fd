"""Video clips and 3D layers for `motion_cnn` and `cnn_lstm`."""
