"""The three kinds of mission, each with its own solvers behind one interface."""
