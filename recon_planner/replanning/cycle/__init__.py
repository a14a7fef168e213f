"""One re-planning cycle: from a snapshot of the fleet to checked routes."""
