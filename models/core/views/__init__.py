"""What a solution looks like to its user: its customers, and its edges from the root."""
