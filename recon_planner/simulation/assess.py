"""Plan a mission with and without regard to chance, and compare the two plans."""

import numbers
import threading
from collections.abc import Iterator

import numpy as np

from recon_planner.check import check
from recon_planner.model import InputError, Mission, Plan
from recon_planner.model.outcomes import Outcomes, draw_outcomes, outcomes
from recon_planner.model.variants import as_coverage, is_uncertain, with_threat_budget
from recon_planner.physics.placement import on_ground
from recon_planner.planning.request import make_request
from recon_planner.simulation import intel, outages
from recon_planner.simulation.evpi import with_gains
from recon_planner.simulation.hazards import dry_risks, exposure_of
from recon_planner.simulation.result import Estimate, Simulation
from recon_planner.simulation.scoring import collected, sampled_mean, score, value_under
from recon_planner.simulation.time_budget import TimeBudget
from recon_planner.simulation.vss import PlanPair, left_to_the_absent, plan_pair

_DEFAULT_SECONDS = 15.0
_MOST_RUNS = 1_000_000
_MOST_OUTCOMES_SOLVED = 10_000
_MOST_OUTCOMES_SCORED = 20_000
_SHARE_FOR_THE_PLANS = 0.6
_SHARE_WITHOUT_MARGIN = 0.35  # Of the plans' share.


def simulate(
    mission: Mission,
    *,
    runs: int = 1000,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    plan: Plan | None = None,
    stop: threading.Event | None = None,
    method: str = "auto",
    iterations: int | None = None,
    replans: int = 32,
    range_loss: float = 0.2,
) -> Simulation:
    """Find what planning for absences and failures is worth.

    runs: how many paired draws to score both plans on.
    time_limit: seconds for the whole call. The default is 15, or none if `iterations` limits each
        solve instead, which makes the result repeatable.
    plan: a ready plan to assess in place of the stochastic one.
    stop: once set, the call returns promptly with what it has.
    replans: the most outcomes to solve for perfect information and re-planning. 0 skips both.
    range_loss: with a `radio`, the greatest share that a range loses in a draw.
    """
    make_request(method, time_limit, iterations, threads, seed, None)
    _refuse_bad_input(mission, plan, runs, replans)
    if not (isinstance(range_loss, numbers.Real) and 0 <= range_loss <= 1):
        raise InputError(f"range loss: must be a share from 0 to 1, not {range_loss!r}")
    mission = on_ground(mission)
    if mission.objective == "intel":
        replans = 0  # A vehicle that is lost is silent, so nobody knows to re-plan.
    if _fails_in_a_survey(mission):
        replans = 0
    if time_limit is None and iterations is None:
        time_limit = _DEFAULT_SECONDS
    options = {"method": method, "threads": threads, "seed": seed, "iterations": iterations}
    budget = TimeBudget(time_limit, mission, stop=stop, **options)
    per_outcome = replans > 0 and is_uncertain(mission) and bool(mission.pois or mission.areas)
    share = _SHARE_FOR_THE_PLANS if per_outcome else 0.95
    spare = share * _SHARE_WITHOUT_MARGIN if mission.radio and mission.radio.margin else 0.0
    pair = plan_pair(mission, budget, share - spare, plan)
    result = Simulation(
        mission=mission.name, status=pair.status, objective=mission.objective, runs=runs, seed=seed
    )
    if result.found:
        mission = with_threat_budget(mission, pair.threat_budget)
        scored = mission if mission.maximises else as_coverage(mission)
        result = result.replace(range_loss=range_loss if mission.radio else None)
        result = _with_scores(result, scored, pair)
        if spare:
            left = spare / (1 - share + spare)
            marginless = outages.without_margin(mission, pair.stochastic_plan, budget, left, result)
            result = result.replace(without_margin=marginless)
        if per_outcome:
            result = with_gains(result, mission, scored, pair.stochastic_plan, budget, replans)
        elif replans:
            zero = Estimate(value=0, basis="closed_form")
            information = zero if mission.objective == "reward" else None
            result = result.replace(perfect_information=information, replanning=zero)
    result = result.replace(interrupted=budget.interrupted, seconds=budget.spent)
    return result.replace(notes=tuple(_notes(mission, pair, result, plan is not None, replans)))


def _refuse_bad_input(mission: Mission, plan: Plan | None, runs: int, replans: int) -> None:
    if not isinstance(mission, Mission):
        raise InputError(f"mission: is a {type(mission).__name__}; use load_mission to read one")
    for name, value, least, most in (
        ("runs", runs, 1, _MOST_RUNS),
        ("replans", replans, 0, _MOST_OUTCOMES_SOLVED),
    ):
        if not isinstance(value, int | np.integer) or not least <= value <= most:
            raise InputError(f"{name}: must be a whole number from {least} to {most}, not {value}")
    if plan is not None and not (verdict := check(mission, plan)):
        raise InputError(
            f"plan: is not valid for the mission '{mission.name}' ({verdict.violations[0]}); "
            "plan the mission again, or leave the plan out"
        )


def _fails_in_a_survey(mission: Mission) -> bool:
    """Only `cost` and `makespan` allow that. A re-plan would count its lines as POIs."""
    return bool(mission.areas) and any(vehicle.failure_per_poi for vehicle in mission.vehicles)


def _with_scores(result: Simulation, mission: Mission, pair: PlanPair) -> Simulation:
    plans = (pair.stochastic_plan, pair.deterministic_plan)
    runs, seed = result.runs, result.seed
    if mission.objective == "intel":
        drawn = [intel.draw_rewards(mission, plan, runs, seed) for plan in plans]
        scores = [intel.score(mission, plan, own) for plan, own in zip(plans, drawn, strict=True)]
    else:
        reach = draw_outcomes(mission, runs, seed, mark_absent_relays=True).pois_reached
        cases = outcomes(mission, _MOST_OUTCOMES_SCORED, seed, mark_absent_relays=True)
        if not cases.exact:
            cases = Outcomes(np.full(runs, 1 / runs), reach, exact=False)
        drawn = [collected(mission, plan, reach) for plan in plans]
        scores = [score(mission, plan, own, cases) for plan, own in zip(plans, drawn, strict=True)]
    scores = [
        own.replace(
            exposure=exposure_of(mission, plan),
            dry_risks=dry_risks(mission, plan, runs, seed),
            outages=outages.outages_of(mission, plan, result),
        )
        for plan, own in zip(plans, scores, strict=True)
    ]
    risk_adjusted = None
    if cvar := scores[0].cvar:
        gain = value_under(mission, plans[0]) - value_under(mission, plans[1])
        risk_adjusted = cvar.replace(value=gain)
    return result.replace(
        stochastic=pair.stochastic,
        deterministic=pair.deterministic,
        vss=pair.vss,
        vss_percent=pair.vss_percent,
        sampled_vss=sampled_mean(drawn[0] - drawn[1]),
        risk_adjusted_vss=risk_adjusted,
        threat_budget=pair.threat_budget,
        stochastic_plan=scores[0],
        deterministic_plan=scores[1],
    )


def _notes(
    mission: Mission, pair: PlanPair, result: Simulation, given: bool, replans: int
) -> Iterator[str]:
    if result.interrupted:
        yield "Interrupted: the searches were cut short, so the figures may be far from the best."
    if not result.found:
        yield from pair.stochastic_plan.notes
        return
    relays = (vehicle for vehicle in mission.vehicles if vehicle.relay)
    if not is_uncertain(mission):
        yield "No vehicle can be absent or fail, so the two plans are the same."
    elif not mission.maximises:
        yield f"Chance does not change the planned {mission.objective}, so both plans are the same."
    if left := left_to_the_absent(check(mission, pair.deterministic_plan)):
        absent = "a vehicle that is never available"
        yield f"The deterministic plan leaves a required {left} to {absent}."
    elif (pair.vss or 0.0) < -1e-6 and mission.risk:
        yield "The VSS is negative because `risk` gives up mean reward for better bad outcomes."
    elif (pair.vss or 0.0) < -1e-6 and given:
        yield "The VSS is negative because the given plan is not the best; plan for longer."
    if _fails_in_a_survey(mission):
        yield (
            "A line is no POI, so `failure_per_poi` loses only the lines after the POI where a "
            "vehicle fails. Re-planning is not played for `areas` with it."
        )
    if mission.areas and mission.radio and any(mission.presence(v) < 1 for v in relays):
        yield "A line of an area counts even if the relay that links it is absent."
    if replans and result.replanning is None and not result.interrupted:
        yield "There was no time for perfect information and re-planning; raise the time limit."
    loses = result.replanning and result.replanning.value < 0
    if loses and any([*map(mission.requires, mission.pois), *map(mission.requires, mission.areas)]):
        yield (
            f"Re-planning puts required POIs{' and areas' * bool(mission.areas)} before reward, "
            "and launches no vehicle if an absence leaves them without a plan, "
            "so it can lower the reward."
        )
