"""Searches for the `intel` objective: a dynamic programme, ruin and recreate, and a baseline."""
