"""The legs of fixed wings: Dubins paths between poses, with take-offs, climbs and orbits."""
