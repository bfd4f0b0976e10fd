"""Small numerical functions that several stages share."""
