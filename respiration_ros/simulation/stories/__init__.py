"""Stories: a few minutes in which things happen to somebody, with a truth for each second."""
