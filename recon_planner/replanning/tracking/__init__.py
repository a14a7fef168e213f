"""Estimates each vehicle's state from its statuses, and says when to plan again."""
