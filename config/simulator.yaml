# The simulator's parameters, at their defaults. The wildcard lets the node be in any namespace.
/**/simulator:
  ros__parameters:
    mission_file: ""          # The same as the planner's
    frame_id: map
    map_policy: use           # The same as the planner's
    seed: 0                   # Decides who is absent, and who fails where
    speedup: 1.0              # Seconds of mission time for each real second
    rate: 10.0                # Statuses in a real second
    publish_clock: false      # Mission time on /clock; set use_sim_time on the planner too
    drives: hosted            # Ground vehicles: hosted, external (your vehicle nodes) or ideal
    stamped_cmd_vel: false    # Whether the drives take TwistStamped
    runs: 1000                # Paired draws behind the confidence intervals
    time_limit: 10.0          # Seconds for the VSS and the other expected figures
    threads: 0                # 0: up to two
    output_dir: ""            # Empty: write no files
    exit_when_done: false
    plan_timeout: 0.0         # Seconds to wait for the first plan. 0: for ever
