"""What solvers plan on: places, vehicles and the legs between them, as arrays."""
