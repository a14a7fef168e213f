"""The time-indexed MILP of the `intel` objective."""
