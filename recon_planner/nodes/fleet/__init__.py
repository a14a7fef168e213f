"""What the planner knows of each vehicle, from its reports. Nothing here imports ROS."""
