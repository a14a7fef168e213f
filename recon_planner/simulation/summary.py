"""A simulation in words, for a terminal or a log."""

from collections.abc import Iterator, Sequence

from recon_planner.simulation.result import DryRisk, Estimate, Outages, Score, Simulation

_MOST_AREAS = 10
_MINIMISED = {"cost": "cost", "makespan": "makespan (s)"}


def summary_lines(result: Simulation) -> list[str]:
    first, second = result.stochastic_plan, result.deterministic_plan
    if first is None or second is None:
        return [f"{result.mission}: no plan ({result.status})", *result.notes]
    title = f"{result.mission}: {result.runs} paired draws, seed {result.seed}"
    if minimised := _MINIMISED.get(result.objective):
        measure = "Required POIs, areas" if first.covered else "Required POIs served"
        planned = _row(f"Planned {minimised}", _number(result.stochastic), "closed form")
        table = [planned, *_table({"": first}, measure)]
    else:
        table = _table({"stochastic": first, "deterministic": second}, "Expected reward")
    percent = "" if result.vss_percent is None else f", {result.vss_percent:.1f} %"
    vss = f"Value of the stochastic solution (VSS): {_number(result.vss)}{percent} (closed form)"
    lines = [title, "", *table, "", vss]
    unit = (" POIs or areas" if first.covered else " POIs") if minimised else ""
    for label, figure in (
        ("VSS in the draws", None if unit else result.sampled_vss),
        ("VSS in mean and CVaR together", result.risk_adjusted_vss),
        ("Value of perfect information", result.perfect_information),
        ("Won back by re-planning", result.replanning),
    ):
        if figure:
            lines.append(f"{label}: {_number(figure.value)}{unit} ({_basis(figure)})")
    if result.threat_budget is not None:
        lines.append(f"Threat budget of every plan: {result.threat_budget:.3g}")
    if result.replanned_exposure is not None:
        lines.append(f"Most exposure with re-planning: {result.replanned_exposure:.3g}")
    lines += _dry_lines(first.dry_risks)
    lines += _outage_lines(result, first.outages)
    if result.status != "optimal":
        lines.append("The figures hold for the plans found, which are not proved optimal.")
    return [*lines, *result.notes]


def _table(plans: dict[str, Score], measure: str) -> list[str]:
    scores = list(plans.values())
    spread = scores[0].spread.basis
    rows = [_row("Plan", *plans, "")] if len(plans) > 1 else []
    totals = (_number(sum(score.by_vehicle.values())) for score in scores)
    rows.append(_row(measure, *totals, "closed form"))
    for name in scores[0].by_vehicle:
        rows.append(_row(f"  {name}", *(_number(s.by_vehicle[name]) for s in scores), ""))
    if any(score.penalty for score in scores):
        rows.append(_row("Less time and spread", *(_number(s.penalty) for s in scores), ""))
        values = (_number(sum(s.by_vehicle.values()) - s.penalty) for s in scores)
        rows.append(_row("Expected value", *values, "closed form"))
    rows.append(_row("Mean of the draws", *(_mean(s.mean) for s in scores), "sampled, 95 %"))
    for label, field in (
        ("Standard deviation", "standard_deviation"),
        ("5th percentile", "p05"),
        ("Median", "median"),
        ("95th percentile", "p95"),
    ):
        rows.append(_row(label, *(_number(getattr(s.spread, field)) for s in scores), spread))
    if tails := [score.cvar for score in scores if score.cvar]:
        rows.append(_row("CVaR", *(_number(tail.value) for tail in tails), tails[0].basis))
    if len(plans) > 1 and any(score.pois_served or not score.covered for score in scores):
        rows.append(_row("POIs served", *(_number(s.pois_served) for s in scores), "closed form"))
    rows += _covered_rows(scores)
    if any(score.exposure for score in scores):
        for label, field in (("Exposure as planned", "planned"), ("Expected exposure", "expected")):
            cells = (
                f"{getattr(s.exposure, field):.3g}" if s.exposure else "infinite" for s in scores
            )
            rows.append(_row(label, *cells, "closed form"))
    rows.append(_row("Proved optimal", *map(_proof, scores), ""))
    return rows


def _covered_rows(scores: Sequence[Score]) -> Iterator[str]:
    """For the areas of which the first plan is expected to cover least, if there are many."""
    shares = scores[0].covered
    shown = set(sorted(shares, key=shares.__getitem__)[:_MOST_AREAS])
    if shares:
        yield _row("Expected cover (%)", *[""] * len(scores), "closed form")
    for name in filter(shown.__contains__, shares):
        yield _row(f"  {name}", *(_number(100 * s.covered[name]) for s in scores), "")
    if len(shares) > len(shown):
        yield f"  and {len(shares) - len(shown)} more, covered no less"


def _riskiness(risk: DryRisk) -> float:
    """The planned chance, unless the draws show it to be too low."""
    return max(risk.planned, risk.drawn.interval[0] if risk.drawn.interval else 0.0)


def _dry_lines(risks: Sequence[DryRisk]) -> Iterator[str]:
    """A line for each aircraft, on the sortie that is most likely to run dry."""
    worst = {risk.vehicle: risk for risk in sorted(risks, key=_riskiness)}
    if worst:
        yield "Chance of running dry, on each aircraft's riskiest sortie:"
    for name, risk in sorted(worst.items()):
        low, high = risk.drawn.interval or (0, 1)
        yield (
            f"  {name}: {100 * risk.planned:.2f} % planned, {100 * risk.drawn.value:.2f} % in "
            f"the draws (95 % confidence interval {100 * low:.2f} to {100 * high:.2f})"
        )


def _outage_lines(result: Simulation, outages: Outages | None) -> Iterator[str]:
    if outages is None:
        return
    yield f"Link outages when each range loses up to {100 * (result.range_loss or 0):g} %:"
    plans = [("as planned", result.stochastic, outages)]
    if marginless := result.without_margin:
        plans.append(("planned without the margin", marginless.value, marginless.outages))
    for name, value, lost in plans:
        yield (
            f"  {name} ({_MINIMISED.get(result.objective, 'value')} {_number(value)}): "
            f"in {100 * lost.chance.value:.1f} % of the draws, "
            f"{_mean(lost.seconds)} s on average, {_number(lost.most_seconds)} s at worst"
        )


def _row(label: str, *cells: str) -> str:
    """A label, right-aligned figures, and last their basis."""
    return (f"{label:<22}" + "".join(f" {c:>18}" for c in cells[:-1]) + f"  {cells[-1]}").rstrip()


def _number(value: float | None) -> str:
    if value is None:
        return "-"
    value = round(value, 9) + 0.0
    return f"{value:.3g}" if 0 < abs(value) < 0.1 else f"{value:.2f}"


def _mean(figure: Estimate) -> str:
    margin = f" ± {_number(figure.interval[1] - figure.value)}" if figure.interval else ""
    return _number(figure.value) + margin


def _basis(figure: Estimate) -> str:
    if figure.basis == "closed_form":
        return "closed form"
    noun = "draw" if figure.basis == "sampled" else "outcome"
    text = f"{figure.basis}, {figure.samples} {noun}{'' if figure.samples == 1 else 's'}"
    if figure.interval:
        text += "; 95 % confidence interval " + " to ".join(map(_number, figure.interval))
    return text


def _proof(score: Score) -> str:
    if score.status == "optimal":
        return "yes"
    return "no" if score.gap is None else f"no, gap {100 * score.gap:.2f} %"
