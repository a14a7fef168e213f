"""Ruin and recreate for routes that depend on each other's timing.

The search changes only sequences: each vehicle's stops in order, and the relay that it follows.
`evaluate` derives the rest. It cuts each path into short segments, matches those beyond the ground
station's reach to the relay's points, and adds the waits that make both sides keep to that match.
"""
