# What became of one vehicle in a run.

string vehicle

# One of VehicleStatus's states, and why if it failed.
uint8 state
string reason

string[] pois_done
string[] pois_missed
float64 reward

# Metres travelled, and metres of fuel burnt.
float64 distance
float64 fuel_used

# NaN if the run had no threats. Infinite if it passed right through one.
float64 exposure
