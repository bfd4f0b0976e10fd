"""Decides occupancy and alerts: Tracks and Vitals go in, and a Status comes out.

Start with `stage.py`. It keeps an `Occupant` for each person, a `ZoneWatch` for each zone and one
`InputWatch`, which all raise and end their alerts in one list, `Alerts`. `state_file.py` keeps them
over a restart, and `pacing.py` says when the live monitor publishes.

To add a kind of alert:

1. Add it to `AlertKind` in core/records/status.py, and as a constant to msg/Alert.msg.
2. Raise and end it in `occupant.py` if it is about a person, in `occupancy.py` if it is about a
   zone, or in `input_watch.py` if it is about the camera or the nodes. A person's alert ends when
   they leave, unless it is one of `_BREATHLESS_KINDS` in `occupant.py`.
3. A person's alerts outlast a restart by themselves. For any other, keep its id in a field with a
   default in `saved_state.py`, and handle that in `MonitorStage.saved` and `MonitorStage.restore`.
4. If it has a limit that users set, add a parameter to core/config/settings.py and to the table in
   docs/nodes.md.
5. Give it a title in `ALERTS` in dashboard/static/cards.js.
6. Say in evaluation/stories.py when it is justified, or the evaluation counts it as false.
7. Add it to the tables in docs/alerts.md, docs/bedside.md and docs/cabin.md.

The messages, the CSV, the terminal and the report pass any kind on by its name.
"""
