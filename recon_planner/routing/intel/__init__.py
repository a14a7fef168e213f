"""Solutions under the `intel` objective: walks, their timing and their value."""
