"""Missions whose routes depend on each other: their places, and their timetables."""
