# A point of a route. The path from one to the next is straight.
# Times are seconds of mission time.

uint8 ACTION_PASS=0     # A turning point, or a depot that is only passed
uint8 ACTION_START=1
uint8 ACTION_OBSERVE=2
uint8 ACTION_REFUEL=3
uint8 ACTION_END=4

uint8 KIND_WAYPOINT=0
uint8 KIND_DEPOT=1
uint8 KIND_POI=2

uint8 action
uint8 kind

# The depot or POI. For KIND_WAYPOINT: the linked place that it passes, if any.
string id

# It faces along the leg that arrives here. The first faces along the leg that leaves.
# A fixed wing's faces along its track, which on an arc is the tangent.
geometry_msgs/Pose pose

float64 arrival

# Do not leave before this. But in a wind with a spread, an aircraft that is early and in the air
# leaves once its window and duration allow: hovering would burn what dry_chance counts on.
float64 departure

# Seconds that observing or refuelling takes.
float64 duration

# Empty, or the earliest and the latest start of the action. An early vehicle waits.
float64[<=2] window

# The sensor to observe with, if the POI names one, and what this vehicle earns here.
string sensor
float64 reward

# Whether to send what has been gathered before leaving.
bool transmit

# Metres travelled since the first waypoint.
float64 distance

# Metres of fuel left on arrival, the reserve included. Infinite if the range is unlimited.
float64 fuel

# Where an aircraft takes off in uncertain wind: the chance that this sortie runs dry. Else NaN.
float64 dry_chance

# The area that the leg from here to the next waypoint sweeps, with the camera on. Else empty.
string area

# Metres between two pictures along that leg. 0: none are asked for.
float64 trigger_distance
