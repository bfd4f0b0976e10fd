"""Turns a camera's raw frames into pictures that the stages can measure.

A `Frame` (a stamp, and pixels of any number type) goes in. A `Picture` (one upright plane of
intensity, with its modality and temperature scale) comes out. Start reading at `preparer.py`. The
other modules are tools for later stages: `view`, `scene` and `snapshot` judge the whole picture,
`template` and `region_motion` find a region again, `lens` and `depth` give geometry, and
`alignment`, `eight_bit`, `network_input` and `rotated_crop` prepare the inputs of networks.

A camera profile says what the values and rows of a camera's frames mean. A radiometric camera whose
counts are linear in temperature needs no code, since the profile `custom` takes its scale and
offset as parameters. To add any other profile:

- Add a `CameraProfile` to `_PROFILES` in `profiles.py`. If the camera sends rows of telemetry, add
  its sensor's size to `_SENSOR_HEIGHT_BY_WIDTH` there. That table holds one height for each width,
  and at most `_MAX_TELEMETRY_ROWS` are cropped.
- Add its name to the `choices` of `camera_profile` in `core/config/settings.py`. The ROS parameter
  and the command's option are made from those.
- Add it to the parameter table in `docs/nodes.md`, which a test checks, and to "Profiles" in
  `docs/cameras.md`.
- Add a case to `test_profiles_give_the_scene_in_celsius` in `test/imaging/test_preparer.py`.
- Check `_request_format` in `sources/camera.py`. It asks a thermal V4L2 camera for Y16, and a
  `stacked` one for YUYV at 256 x 384. `sources/infiray.py` assumes that size too.

To add a false-colour palette, add it to `_OPENCV_COLOURMAPS` or `_COLOUR_STOPS` in `palettes.py`.
The simulator draws from the same list, so its random training pictures change with it.

To add a ROS image encoding or a file format, see `sources/__init__.py`. This package needs no
change for those, as long as `standard_image` in `pixels.py` accepts the decoded array.
"""
