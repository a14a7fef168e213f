"""What Gazebo needs to take the simulator's place, made from a mission."""
