"""Simulated vehicles, without ROS."""
