"""The ROS nodes, one in each folder. No other package imports ROS."""
