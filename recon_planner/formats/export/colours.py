"""The colour of each route, the same in every picture and file."""

# Okabe and Ito's colours, which colour-blind readers can tell apart, without the faint yellow.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


def route_colour(k: int) -> str:
    """For the route with this index among those that have stops."""
    return _COLOURS[k % len(_COLOURS)]
