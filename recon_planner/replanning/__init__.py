"""Plans a mission under way. The planner node and `simulate` both use it."""
