"""Ruin and recreate for routes that depend on each other's timing.

The search changes only `Orders`: who goes where in which order, and which relay each vehicle
follows. `evaluate` derives the rest. It cuts each path into short steps, matches the steps beyond
the station's reach to the relay's, and adds the waits that make both sides keep to that match.
"""
