"""Flies a vehicle plan on an ArduPilot autopilot, over MAVLink. docs/mavlink.md has the rules."""
