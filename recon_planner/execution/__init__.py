"""Follows a route on one vehicle, without ROS."""
