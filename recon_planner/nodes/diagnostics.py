"""The nodes' health, for `/diagnostics`."""

from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.conversions.common import to_header
from recon_planner.planning.warmup import is_compiling


class CompileStatus:
    """For a node with no other diagnostics: shows that it compiles, and then that it is done."""

    def __init__(self, node: BaseNode) -> None:
        self._node, self._was_compiling = node, False
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        node.create_steady_timer(1.0, self._publish)

    def _publish(self) -> None:
        warnings = compile_warnings()
        if warnings or self._was_compiling:
            message = diagnostic_array(self._node, "solvers", [], warnings, "compiled", {})
            self._publisher.publish(message)
        self._was_compiling = bool(warnings)


def compile_warnings() -> list[str]:
    """One sentence while this process compiles, and otherwise none."""
    advice = "which takes a few minutes; `recon-planner compile` does it ahead"
    return [f"compiling the solvers, {advice}"] if is_compiling() else []


def diagnostic_array(
    node: BaseNode,
    subject: str,
    errors: list[str],
    warnings: list[str],
    ok_message: str,
    values: dict[str, object],
) -> Any:
    """A `DiagnosticArray` with one status. Its message is `ok_message` if nothing is wrong."""
    level = DiagnosticStatus.WARN if warnings else DiagnosticStatus.OK
    status = DiagnosticStatus(
        level=DiagnosticStatus.ERROR if errors else level,
        name=f"{node.get_fully_qualified_name().lstrip('/')}: {subject}",
        hardware_id="none",
        message="; ".join([*errors, *warnings]) or ok_message,
        values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
    )
    return DiagnosticArray(header=to_header(node.now(), ""), status=[status])
