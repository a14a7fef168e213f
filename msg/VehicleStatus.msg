# What a vehicle says of itself. A field left unset changes nothing that the planner knows.

uint8 STATE_UNSET=0
uint8 STATE_IDLE=1       # At rest, and free to take a new route
uint8 STATE_UNDER_WAY=2  # On a route: moving, waiting, dwelling or refuelling
uint8 STATE_FAILED=3
uint8 STATE_ABSENT=4

float64 UNSET=-1.0

std_msgs/Header header
string id
uint8 state

# Unset if it is at the origin and the header has no frame_id.
geometry_msgs/Pose pose

# The share of a full tank that is on board, from 0 to 1.
float64 fuel -1.0

# The chance that it turns up, from 0 to 1. A chance of 0 counts as absent.
float64 availability -1.0

# Every POI that it has served. The planner remembers them.
string[] pois_done

# The revision of the VehiclePlan that it follows, or last followed. 0: unset.
# Reporting a new one is how a vehicle under way says that it has taken it.
uint32 revision

# Metres travelled since the mission started.
float64 distance -1.0

# Exposure to threats since the mission started. Between routes, it replaces the planner's estimate.
# Under way, the larger of the two counts.
float64 exposure -1.0

# In that revision, the index of the waypoint that it is heading for or standing at.
# 0: unset, and the planner works it out from the pose.
uint32 waypoint

# Every POI that it gave up. They are offered to the other vehicles.
string[] pois_missed
