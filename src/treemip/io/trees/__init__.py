"""Saving a tree for other programs, and reading one of theirs."""
