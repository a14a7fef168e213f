# The planner's parameters, at their defaults. The wildcard lets the node be in any namespace.
/**/planner:
  ros__parameters:
    mission_file: ""          # A mission file, or `demo`. Empty: only plan_mission is served
    frame_id: map
    time_limit: 10.0          # Seconds for a plan while no vehicle has set out
    replan_time_limit: 2.0    # Seconds for a plan after that
    quick_time_limit: 0.25    # Seconds for a first answer to a change. 0: none
    min_gain: 0.01            # The share of the value ahead that a change of routes must gain
    silence_timeout: 5.0      # Seconds without a status after which a vehicle is lost. 0: never
    divert_timeout: 2.0       # Seconds for a vehicle under way to take a new route. 0: never divert
    stuck_timeout: 10.0       # Seconds of standing still until others get its work. 0: never
    require_approval: false   # Whether new work waits on proposed_plan for a call of approve
    state_file: ""            # Keeps progress across restarts. Empty: it is not saved
    method: auto
    solver: ""                # A Pyomo solver. Empty: the default
    threads: 0                # 0: up to two
    seed: 0
    iterations: 0             # 0: the time limit alone ends the search
    coalesce_time: 0.2        # Seconds to gather a burst of changes
    depot_radius: 10.0        # Metres within which a vehicle stands at a depot
    map_policy: use           # use, wait (plan only once a map has come) or ignore
    map_interval: 2.0         # Seconds after a plan until a changed map triggers the next
