"""The report of a whole recording: its summary, its events, its page and its exports.

`FrameResult`s go in, from the pipeline or from a bag of results (`results_bag.py`). A `Recorder`
gathers them into a `Night`, from which an HTML page (`page.py`) and CSV and EDF+ files
(`exports.py`) are written. Start with `night.py`.
"""
