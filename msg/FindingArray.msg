# Private: what the extractor reports back to the tracker, once a second.
# It may change in any release.

std_msgs/Header header
Finding[] findings
