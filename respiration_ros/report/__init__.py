"""The story of a whole recording: its summary, its events, its page and its exports."""
