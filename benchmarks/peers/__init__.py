"""recon_planner beside PyVRP and OR-Tools."""
