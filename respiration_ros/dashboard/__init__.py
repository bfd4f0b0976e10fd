"""The live page and its web server. This package knows nothing of ROS.

Pictures and results go into a `PageContent`. `Server` hands them to browsers as JSON and JPEG, and
passes the page's commands back to its `Backend`. Start with `server.py`, and for the browser's side
with `static/page.js`.
"""
