"""Speeds along a straight run, at one acceleration for speeding up and for braking."""

import math


def cruise_speed(distance: float, speed: float, seconds: float, accel: float) -> float:
    """The top of the trapezoidal profile that covers the distance in this time and ends at rest."""
    spare, coasting = distance - speed**2 / (2 * accel), seconds - speed / accel
    if coasting > 0 and spare <= speed * coasting:
        return spare / coasting
    # The lesser root of v² − b v + c. Without one it is late, and peaks where it must brake.
    b, c = accel * seconds + speed, speed**2 / 2 + accel * distance
    return 2 * c / (b + math.sqrt(b * b - 4 * c)) if b > 0 and b * b > 4 * c else math.sqrt(c)


def safe_speed(distance: float, accel: float, delay: float) -> float:
    """The speed from which it stops within the distance, if it begins to brake after a delay."""
    return 2 * distance / (delay + math.sqrt(delay**2 + 2 * distance / accel))


def seconds_to_cover(distance: float, speed: float, cruise: float, accel: float) -> float:
    """While it changes from its speed to `cruise`, and then keeps that."""
    ramp_time = abs(cruise - speed) / accel
    if (beyond := distance - ramp_time * (cruise + speed) / 2) >= 0:
        return ramp_time + beyond / cruise
    gain = 2 * math.copysign(accel, cruise - speed) * distance
    return 2 * distance / (speed + math.sqrt(max(speed**2 + gain, 0.0)))
