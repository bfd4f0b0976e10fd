"""The records, settings and errors that every stage shares."""
