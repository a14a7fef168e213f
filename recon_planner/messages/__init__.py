"""What the planner and the vehicles send each other, without ROS."""
