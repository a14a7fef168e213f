"""The compact MILP of tours, and its two-stage forms."""
