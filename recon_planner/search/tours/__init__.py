"""The search for vehicles that can each be timed alone, and its baselines."""
