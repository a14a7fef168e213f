"""Branch-cut-and-price for missions with stations."""
