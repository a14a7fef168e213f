"""When the launch files restart a node.

`ros2 launch` runs on the system's Python, so this imports none of our libraries.
"""

import time
from collections import deque
from typing import Any

_EXIT_BAD_INPUT = 2
_MAX_EXITS, _WINDOW = 5, 60.0


def respawn_options(delay: float = 2.0) -> dict[str, Any]:
    """Arguments of one `Node` action. The launch fails once a restart is seen not to help."""
    exits: deque[float] = deque(maxlen=_MAX_EXITS)

    def on_exit(event: Any, context: Any) -> None:
        if context.is_shutdown:
            return
        exits.append(time.monotonic())
        # Only an exception makes `ros2 launch` itself exit with an error.
        if event.returncode == _EXIT_BAD_INPUT:
            raise RuntimeError(f"{event.process_name} refused its input; fix what it says above")
        if len(exits) == _MAX_EXITS and exits[-1] - exits[0] < _WINDOW:
            raise RuntimeError(
                f"{event.process_name} has ended {_MAX_EXITS} times within {_WINDOW:g} s, last "
                f"with exit code {event.returncode}, so it is not restarted; see what it says above"
            )

    return {"respawn": True, "respawn_delay": delay, "on_exit": on_exit}
