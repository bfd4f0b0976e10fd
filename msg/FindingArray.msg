# Private: from the extractor to the tracker, once a second. It may change in any release.

std_msgs/Header header
Finding[] findings
