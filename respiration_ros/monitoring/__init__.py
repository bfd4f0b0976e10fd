"""Decides occupancy and alerts: Tracks and Vitals go in, and a Status comes out.

Start with `stage.py`. It keeps an `Occupant` for each person, a `ZoneMonitor` for each zone and one
`InputWatchdog`, which all raise and end their alerts in one list, `Alerts`. `state_file.py` keeps
them over a restart, and `pacing.py` says when the live monitor publishes.

To add a kind of alert:

1. Add it to `AlertKind` in core/records/status.py, and as a constant to msg/Alert.msg.
2. Raise and end it in `occupant.py` if it is about a person, in `occupancy.py` if it is about a
   zone, or in `input_watchdog.py` if it is about the camera or the nodes. A person's alert ends
   when they leave; `Occupant.update_after_leaving` has the exceptions. Acknowledging it lets
   `stage.py` release them once they have been hidden for a minute, unless you exclude it there as
   the alerts about the rate are.
3. If it needs a measurement that `Vitals` lacks, do not add a field, because released messages
   never change. Pass another record, such as `Breath`, to `MonitorStage`, both in pipeline.py and
   in nodes/monitor.py.
4. A person's alerts outlast a restart by themselves. For any other, keep its id in a field with a
   default in `saved_state.py`, and handle that in `MonitorStage.saved` and `MonitorStage.restore`.
5. If it has a limit that users set, add a parameter to core/config/settings.py and to the table in
   docs/nodes.md. Only `stage.py` reads the settings, so pass the limit on from there.
6. Give it a title in `ALERTS` in dashboard/static/cards.js.
7. Say in evaluation/stories.py when it is justified, or the evaluation may count it as false.
8. Test it in test/monitoring, and add it to the tables in docs/alerts.md, docs/bedside.md,
   docs/cabin.md and docs/robot.md. `./run` builds the changed message by itself.

The messages, the CSV, the terminal and the report pass any kind on by its name.
"""
