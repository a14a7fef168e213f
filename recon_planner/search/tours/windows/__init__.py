"""A search of its own for like vehicles that nothing but time limits, with windows."""
