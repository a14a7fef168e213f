"""Ctrl-C and SIGTERM. This imports no library, so that it is in place before any of them loads."""

import os
import signal

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def exit_on_signal() -> None:
    """End the process at once on a signal. For the start, when there is nothing to clean up."""
    for number in _STOP_SIGNALS:
        # An exception could be swallowed or reworded by the import that it interrupts.
        signal.signal(number, lambda *_: os._exit(0))


def record_signals() -> list[int]:
    """From now on a signal ends nothing, and is added to the list that this returns."""
    received: list[int] = []
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda which, _: received.append(which))
    return received


def ignore_signals() -> None:
    """For the end. `ros2 launch` repeats a Ctrl-C, which would kill an interpreter that exits."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
