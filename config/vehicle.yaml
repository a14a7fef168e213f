# A vehicle node's parameters, at their defaults, which suit a TurtleBot3 Burger.
/**/vehicle:
  ros__parameters:
    vehicle: ""               # Its id in the mission. Empty: the last part of the namespace
    fleet_namespace: ""       # The planner's. Empty: this node's, less the id
    frame_id: map
    # odom_origin: [0.0, 0.0, 0.0]  # x, y and yaw of the odometry's frame. Unset: from /tf
    driver: cmd_vel           # Or nav2, or mavlink
    # stamped_cmd_vel: true   # TwistStamped, or false for Twist. Unset: what the robot subscribes to
    # These three are left unset so that robot.launch.py can take them from the vehicle's motion.
    # max_speed: 0.22         # Plan with 0.9 of this, or with 0.8 if there is no motion
    # max_acceleration: 0.5
    # max_turn_rate: 1.5
    tolerance: 0.1            # Metres within which it is at a waypoint
    join_radius: 10.0         # The same as the planner's depot_radius
    odom_timeout: 0.5         # Real seconds until odometry is stale
    # patience: 30.0          # Seconds stalled until it has failed. Unset: 30, or 300 while Nav2 tries
    window_grace: 1.0         # Seconds that it may be late for a window
    battery_scale: 0.0        # The percentage of a full battery. 0: find out if that is 1 or 100
    charged: 0.95             # The charge that ends a refuelling stop
    refuel_timeout: 600.0     # Seconds without a rise in charge until it leaves anyway
    rate: 10.0                # Statuses in a real second
    # state_file: progress.json     # Keeps its progress over a restart. Unset: none
    # For driver: mavlink. docs/mavlink.md says more.
    mission_file: ""          # The planner's, for the origin and the vehicle's motion
    connection: udpin:127.0.0.1:14551  # Or udpout:HOST:PORT, tcp:HOST:PORT, /dev/ttyUSB0
    baud: 57600               # Of a serial device
    system_id: 1              # The autopilot's SYSID_THISMAV
    link_timeout: 3.0         # Real seconds without a message until the link is lost
    arm: false                # true: the node arms it, and it TAKES OFF BY ITSELF
    rearm: false              # true: with arm, for later sorties too, as after a battery swap
    # launch_grace: 5.0       # Seconds that a launch may be late. Unset: by the separation
