"""The physics of one straight leg, and the maps that it needs. The checker may use these."""
