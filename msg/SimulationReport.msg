# One simulated run, and what planning for absences and failures is worth over many.

std_msgs/Header header
int64 seed

# The run, with all its re-plans. The duration is in seconds of mission time.
float64 realised_reward
float64 duration
VehicleOutcome[] vehicles

# The sum of the vehicles' exposures, and the speed that the wind had. NaN if there is none.
float64 realised_exposure
float64 wind_speed

# The revision of the FleetPlan that the run began with. It is the stochastic plan below.
uint32 revision

PlanScore stochastic

# The plan made as if nothing could go wrong.
PlanScore deterministic

# The value of the stochastic solution: exact, as a per cent (or NaN), and from paired draws.
Estimate vss
float64 vss_percent
Estimate sampled_vss

# The same difference in the blend of mean and CVaR, if the mission has a risk.
Estimate risk_adjusted_vss

# What knowing the outcome in advance would add, and what re-planning after a failure wins back.
Estimate perfect_information
Estimate replanning

# The budget of both plans, and the most exposure in the outcomes behind `replanning`. Or NaN.
float64 threat_budget
float64 replanned_exposure

string[] notes

# delivered/<POI id>: under the intel objective, the reward of a POI that got home.
# seconds_unlinked/<vehicle>: under a radio, how long it had no link.
Figure[] figures
