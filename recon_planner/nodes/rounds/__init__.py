"""One round of live planning, on a frozen copy of the state. Nothing here imports ROS."""
