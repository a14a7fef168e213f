"""A mission under the `intel` objective as arrays, and the timing and value of its walks."""
