"""Stories: scenes of a few minutes in which things happen to somebody, for scoring the alerts.

A seed, or a recording and an event's name, goes in, and a `Story` comes out. Start with `plots.py`,
which composes one from a place (`places.py`) and events (`events.py`). `story.py` says who is
where, and whether they breathe, at any time.
"""
