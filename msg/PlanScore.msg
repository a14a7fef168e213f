# How one plan fares under the mission's true chances.

# The exact expected value.
Estimate expected

# Over the paired draws. Under cost and makespan, this and what follows count required POIs served.
Estimate mean

# How much one run can differ from the next. NaN if there is no score.
float64 standard_deviation
float64 p05
float64 median
float64 p95

# At the level of the mission's risk, if it has one.
Estimate cvar

# The fleet's exposure if all goes well, and over absences and failures. NaN if there is none.
float64 planned_exposure
float64 expected_exposure

# One for each sortie of an aircraft with a range, if the wind has a spread.
DryRisk[] dry_risks
