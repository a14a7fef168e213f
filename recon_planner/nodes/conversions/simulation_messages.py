"""What the simulator publishes beside the status: the vehicles' sensors, and its report."""

import math
from typing import Any

from geometry_msgs.msg import Transform, TransformStamped, Vector3
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState

from recon_planner.fleet_sim.fleet import FleetSimulation
from recon_planner.fleet_sim.vehicle import SimulatedVehicle
from recon_planner.msg import DryRisk, Estimate, Figure, PlanScore, SimulationReport, VehicleOutcome
from recon_planner.nodes.conversions.common import or_nan, to_pose
from recon_planner.simulation import result

_BASES = {
    "closed_form": Estimate.BASIS_CLOSED_FORM,
    "enumerated": Estimate.BASIS_ENUMERATED,
    "sampled": Estimate.BASIS_SAMPLED,
}


def odometry(simulated: SimulatedVehicle, header: Any) -> Any:
    """An `Odometry`: the pose in the mission's frame, the twist in the vehicle's."""
    message = Odometry(header=header, child_frame_id=_base_frame(simulated))
    message.pose.pose = to_pose(simulated.current.position, simulated.yaw)
    twist = message.twist.twist
    twist.linear.x, twist.linear.z = simulated.speed, simulated.climb
    twist.angular.z = simulated.yaw_rate
    return message


def transform(simulated: SimulatedVehicle, header: Any) -> Any:
    """The same pose as a `TransformStamped`."""
    pose = to_pose(simulated.current.position, simulated.yaw)
    translation = Vector3(x=pose.position.x, y=pose.position.y, z=pose.position.z)
    offset = Transform(translation=translation, rotation=pose.orientation)
    return TransformStamped(header=header, child_frame_id=_base_frame(simulated), transform=offset)


def battery_state(simulated: SimulatedVehicle, header: Any) -> Any:
    """A `BatteryState` that has only a percentage, which is NaN if the range is unlimited."""
    unknown = ("voltage", "temperature", "current", "charge", "capacity", "design_capacity")
    figures = dict.fromkeys(unknown, math.nan)
    return BatteryState(header=header, percentage=or_nan(simulated.fuel), present=True, **figures)


def _base_frame(simulated: SimulatedVehicle) -> str:
    return f"{simulated.vehicle.id}/base_link"


def simulation_report(
    fleet: FleetSimulation, scores: result.Simulation, revision: int, header: Any
) -> Any:
    def exact(value: float | None) -> Any:
        basis = scores.basis
        return _estimate(None if value is None else result.Estimate(value=value, basis=basis))

    figures = {f"delivered/{poi}": reward for poi, reward in fleet.delivered.items()}
    figures |= {f"seconds_unlinked/{name}": s for name, s in fleet.seconds_unlinked().items()}
    return SimulationReport(
        header=header,
        seed=scores.seed,
        realised_reward=float(fleet.reward),
        duration=fleet.duration,
        vehicles=[_outcome(one, fleet.had_threats) for one in fleet.vehicles.values()],
        realised_exposure=or_nan(fleet.exposure),
        wind_speed=or_nan(fleet.wind_speed),
        revision=revision,
        stochastic=_score(scores.stochastic_plan, exact(scores.stochastic)),
        deterministic=_score(scores.deterministic_plan, exact(scores.deterministic)),
        vss=exact(scores.vss),
        vss_percent=or_nan(scores.vss_percent),
        sampled_vss=_estimate(scores.sampled_vss),
        risk_adjusted_vss=_estimate(scores.risk_adjusted_vss),
        perfect_information=_estimate(scores.perfect_information),
        replanning=_estimate(scores.replanning),
        threat_budget=or_nan(scores.threat_budget),
        replanned_exposure=or_nan(scores.replanned_exposure),
        notes=list(scores.notes),
        figures=[Figure(name=name, value=value) for name, value in figures.items()],
    )


def _outcome(simulated: SimulatedVehicle, had_threats: bool) -> Any:
    state = simulated.current
    return VehicleOutcome(
        vehicle=simulated.vehicle.id,
        state=int(simulated.activity),
        reason=state.failure,
        pois_done=list(state.done),
        pois_missed=list(state.missed),
        reward=sum(simulated.rewards.values(), 0.0),
        distance=state.distance,
        fuel_used=state.fuel_used,
        exposure=simulated.exposure if had_threats else math.nan,
    )


def _estimate(figure: result.Estimate | None) -> Any:
    if figure is None:
        return Estimate(value=math.nan)
    return Estimate(
        basis=_BASES[figure.basis],
        value=figure.value,
        samples=figure.samples or 0,
        interval=figure.interval or (),
    )


def _score(score: result.Score | None, expected: Any) -> Any:
    spread = {
        name: getattr(score.spread, name) if score else math.nan
        for name in ("standard_deviation", "p05", "median", "p95")
    }
    exposure = score.exposure if score else None
    return PlanScore(
        expected=expected,
        mean=_estimate(score.mean if score else None),
        cvar=_estimate(score.cvar if score else None),
        planned_exposure=exposure.planned if exposure else math.nan,
        expected_exposure=exposure.expected if exposure else math.nan,
        dry_risks=[_dry_risk(risk) for risk in score.dry_risks] if score else [],
        **spread,
    )


def _dry_risk(risk: result.DryRisk) -> Any:
    drawn = _estimate(risk.drawn)
    return DryRisk(vehicle=risk.vehicle, waypoint=risk.stop, planned=risk.planned, drawn=drawn)
