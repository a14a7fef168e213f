"""Solutions on a network: their types, their timing and their value."""
