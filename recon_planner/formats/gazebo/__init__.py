"""A mission as a Gazebo world and its bridge configuration."""
