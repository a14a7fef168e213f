"""Files for DJI multirotors: WPML, and Litchi's CSV."""
