"""Keeps the routes of a solved mission apart: by height first, and then by waiting.

Nothing here chooses which vehicle serves what. `planning/separated.py` asks the solvers again where
these means are not enough.
"""
