"""Reads frames from cameras, streams, files, bags and the simulator, and decodes ROS images.

`Settings` with a `source` goes in, and a `Source` that yields `Frame`s comes out. Start reading at
`opening.py`, which picks the reader. The nodes and the bag reader decode image messages with
`image_messages.py`.

To add a ROS image encoding:

- Add it to `_ENCODINGS` in `encodings.py`, or to `_SEMI_PLANAR` if it is laid out like NV12. Any
  other layout needs a branch in `decode_message`. The nodes and bags need no change.
- Add a case to `test/sources/test_encodings.py`, and name it in "Encodings" in `docs/cameras.md`.

To add a message type or a video codec for topics and bags, add it to `_DEFINITIONS` or `_CODECS` in
`image_messages.py`, and to "Encodings" in `docs/cameras.md`. A message needs `data`, a `format` or
an `encoding`, and a stamp that `core/records/message_time.py` can read.

To add a file format:

- If FFmpeg reads it, a single file works already. Add its suffix to `VIDEO_SUFFIXES` in `video.py`,
  so that it is found in a folder too. If OpenCV reads it as a still image, add its suffix to
  `IMAGE_SUFFIXES` in `images.py`.
- If it is a bag's storage, add a `BagFile` to `_FORMATS` in `bag_files.py`, and its suffix to
  `_STORAGE_NAME` in `bags.py`.
- Otherwise write a module whose `open_NAME(path, fps)` returns a `Source`, as `open_dump` in
  `infiray.py` does, and call it from `_open_path` in `opening.py`.
- In each case, add a test to `test/sources/` and a row to "Sources" in `docs/cameras.md`. The kinds
  of source are also summed up in the error in `_open_path`, and in the description of `source` in
  `core/config/settings.py`, which the table in `docs/nodes.md` must match.

To add a camera profile (a temperature scale, or rows of telemetry), see `imaging/__init__.py`. To
add a V4L2 `pixel_format`, add it to `_FOURCCS` in `camera.py`, to that parameter's `choices` in
`core/config/settings.py`, and to the table in `docs/nodes.md`.
"""
