"""Hulls of trees, projections of relaxations, and claims about all costs, in exact arithmetic."""
