"""Paths that follow the ground of a mission's `elevation`."""
