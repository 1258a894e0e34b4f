"""Making a warm start fit a problem that has changed."""
