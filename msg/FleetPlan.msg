# A route for every vehicle, and how good they are proved to be.

uint8 STATUS_UNKNOWN=0     # None was found in time
uint8 STATUS_OPTIMAL=1     # Within 0.01 % of the bound
uint8 STATUS_FEASIBLE=2
uint8 STATUS_INFEASIBLE=3  # Proved impossible

std_msgs/Header header

# Counts the published plans from 1. It is 0 in the answer of a service.
uint32 revision

# The name of the mission, and its objective.
string mission
string objective

uint8 status

# NaN if there is none.
float64 value

# No plan has a better value than this. NaN if that is not known.
float64 bound

# Of all routes here, to the present threats. NaN if none, or if a route passes right through one.
float64 exposure

# The most exposure that the fleet may take over the whole mission. NaN if there is no budget.
float64 threat_budget

# What the mission's threat_budget_fraction was taken of. NaN if it has none.
float64 unconstrained_exposure

VehiclePlan[] routes
SkippedPoi[] skipped
string[] unused_depots

# What a person should know, such as why there is no plan.
string[] notes

string method
int64 seed

# How long planning took.
float64 seconds

# delivery/<POI id>: under the intel objective, the chance that its data gets to the base.
Figure[] figures
