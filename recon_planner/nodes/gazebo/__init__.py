"""The processes that `gazebo.launch.py` starts beside Gazebo."""
