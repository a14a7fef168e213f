# One vehicle's route. Without waypoints it says that the vehicle has none.
# A route for a vehicle away from a depot starts with a KIND_WAYPOINT, where it was last seen.

std_msgs/Header header
string vehicle

# The revision of the FleetPlan that brought this route. A route that is kept keeps its revision.
uint32 revision

# The instant at which mission time is 0.
builtin_interfaces/Time mission_start

Waypoint[] waypoints

# Metres travelled, metres of fuel burnt, and the reward if all goes well.
float64 distance
float64 fuel_used
float64 reward

# To the threats known when the route was made. NaN if none, or if it passes right through one.
float64 exposure

# return_chance: under the intel objective, the chance that it gets to its end.
# line/<POI id>: the index of the waypoint at which the strip of that POI ends.
# fixed_wing: 1 if each waypoint's yaw is the heading on which a fixed wing flies through it.
# orbit/<index>: the radius of the laps that it flies from that waypoint, positive to the left.
Figure[] figures
