"""A bound that knows the radio link: columns of routes, and branching on where the relays are."""
