"""Our types to and from ROS messages."""
