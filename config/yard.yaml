# A mission for two TurtleBot3 Burgers in an invented yard, 6 m by 4 m. gazebo.launch.py uses it.
version: 1
name: yard

depots:
  - {id: left_dock, position: [-0.5, 0.5], heading: 0}
  - {id: right_dock, position: [0.5, -0.5], heading: 0}
  - {id: charger, position: [5, 0], refuel: true, refuel_time: 10}

# The robots can do 0.22 m/s. The rest is in hand for catching up.
vehicles:
  - {id: left, start: left_dock, speed: 0.2, motion: turtlebot3, endurance: 60, max_duration: 110}
  - {id: right, start: right_dock, speed: 0.2, motion: turtlebot3, endurance: 60, max_duration: 110}

# This makes the robots solid to each other, so each has its own dock. `time` covers a half turn.
separation: {horizontal: 0.5, time: 4}

pois:
  - {id: gate, position: [0.5, 3], reward: 10, dwell: 3}
  - {id: tank, position: [3, 3.5], reward: 20, dwell: 5}
  - {id: pump, position: [5.5, 2.5], reward: 15, dwell: 3}
  - {id: meter, position: [3, -0.5], reward: 5, dwell: 2, window: [0, 40]}

keep_out:
  - {id: shed, polygon: [[1.5, 1], [3, 1], [3, 2], [1.5, 2]]}
  - {id: drum, centre: [4.3, 1.3], radius: 0.3}
clearance: 0.3
