# A point of interest. The fields mean what they do in a mission file.

uint8 REQUIRED_BY_OBJECTIVE=0  # Required under cost and makespan, else optional
uint8 REQUIRED_YES=1
uint8 REQUIRED_NO=2

string id
geometry_msgs/Point position
float64 reward 1.0
VehicleReward[] rewards
uint8 required

# Seconds spent observing.
float64 dwell

# Empty, or the earliest and the latest start of the dwell, in seconds of mission time.
float64[<=2] window

# Empty: any vehicle will do.
string sensor

# How many different vehicles may each earn the reward. 0 counts as 1.
uint32 max_visits 1

# The chance that a transmission from here succeeds, under the intel objective.
float64 transmit

# The points of a strip that follow the position. It is travelled whole, from either end.
geometry_msgs/Point[] line

# Empty, or a name that it shares with its alternatives.
string group

# The ids of the vehicles that may serve it. Empty: all.
string[] vehicles
