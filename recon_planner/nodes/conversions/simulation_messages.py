"""What the simulator publishes beside the status: the vehicles' sensors, and its report."""

import math
from typing import Any

from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState

from recon_planner.fleet_sim.fleet import FleetSimulation
from recon_planner.fleet_sim.vehicle import SimulatedVehicle
from recon_planner.msg import DryRisk, Estimate, Figure, PlanScore, SimulationReport, VehicleOutcome
from recon_planner.nodes.conversions.common import from_point, or_nan, to_pose
from recon_planner.simulation import result

_BASES = {
    "closed_form": Estimate.BASIS_CLOSED_FORM,
    "enumerated": Estimate.BASIS_ENUMERATED,
    "sampled": Estimate.BASIS_SAMPLED,
}


def odometry(body: SimulatedVehicle, header: Any) -> Any:
    """An `Odometry`: the pose in the mission's frame, the twist in the vehicle's."""
    message = Odometry(header=header, child_frame_id=_frame_of(body))
    message.pose.pose = to_pose(body.now.position, body.yaw)
    twist = message.twist.twist
    twist.linear.x, twist.linear.z, twist.angular.z = body.speed, body.climb, body.yaw_rate
    return message


def transform(body: SimulatedVehicle, header: Any) -> Any:
    """The same pose as a `TransformStamped`."""
    message = TransformStamped(header=header, child_frame_id=_frame_of(body))
    pose, shift = to_pose(body.now.position, body.yaw), message.transform.translation
    shift.x, shift.y, shift.z = from_point(pose.position)
    message.transform.rotation = pose.orientation
    return message


def battery_state(body: SimulatedVehicle, header: Any) -> Any:
    """A `BatteryState` that has only a percentage, which is NaN if the range is unlimited."""
    unknown = ("voltage", "temperature", "current", "charge", "capacity", "design_capacity")
    figures = dict.fromkeys(unknown, math.nan)
    return BatteryState(header=header, percentage=or_nan(body.fuel), present=True, **figures)


def _frame_of(body: SimulatedVehicle) -> str:
    return f"{body.vehicle.id}/base_link"


def simulation_report(
    replay: FleetSimulation, found: result.Simulation, revision: int, header: Any
) -> Any:
    """A `SimulationReport`."""

    def exact(value: float | None) -> Any:
        return _estimate(None if value is None else result.Estimate(value=value, basis=found.basis))

    figures = {f"delivered/{poi}": reward for poi, reward in replay.delivered.items()}
    figures |= {f"seconds_unlinked/{name}": s for name, s in replay.seconds_unlinked().items()}
    return SimulationReport(
        header=header,
        seed=found.seed,
        realised_reward=float(replay.reward),
        duration=replay.duration,
        vehicles=[_outcome(one, replay.threatened) for one in replay.vehicles.values()],
        realised_exposure=or_nan(replay.exposure),
        wind_speed=or_nan(replay.wind_speed),
        revision=revision,
        stochastic=_score(found.stochastic_plan, exact(found.stochastic)),
        deterministic=_score(found.deterministic_plan, exact(found.deterministic)),
        vss=exact(found.vss),
        vss_percent=or_nan(found.vss_percent),
        sampled_vss=_estimate(found.sampled_vss),
        risk_adjusted_vss=_estimate(found.risk_adjusted_vss),
        perfect_information=_estimate(found.perfect_information),
        replanning=_estimate(found.replanning),
        threat_budget=or_nan(found.threat_budget),
        replanned_exposure=or_nan(found.replanned_exposure),
        notes=list(found.notes),
        figures=[Figure(name=name, value=value) for name, value in figures.items()],
    )


def _outcome(stand_in: SimulatedVehicle, threatened: bool) -> Any:
    now = stand_in.now
    return VehicleOutcome(
        vehicle=stand_in.vehicle.id,
        state=int(stand_in.activity),
        reason=now.failure,
        pois_done=list(now.done),
        pois_missed=list(now.missed),
        reward=sum(stand_in.earnings.values(), 0.0),
        distance=now.distance,
        fuel_used=now.fuel_used,
        exposure=stand_in.exposure if threatened else math.nan,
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
    mean, cvar = (score.mean, score.cvar) if score else (None, None)
    exposure = score.exposure if score else None
    return PlanScore(
        expected=expected,
        mean=_estimate(mean),
        cvar=_estimate(cvar),
        planned_exposure=exposure.planned if exposure else math.nan,
        expected_exposure=exposure.expected if exposure else math.nan,
        dry_risks=[_dry_risk(risk) for risk in score.dry_risks] if score else [],
        **spread,
    )


def _dry_risk(risk: result.DryRisk) -> Any:
    drawn = _estimate(risk.drawn)
    return DryRisk(vehicle=risk.vehicle, waypoint=risk.stop, planned=risk.planned, drawn=drawn)
