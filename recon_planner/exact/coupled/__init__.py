"""A MILP for small missions whose routes depend on each other, and a bound for any."""
