"""What an autopilot's stored mission shows of a plan, to a node that did not see it start."""

from collections.abc import Sequence

from recon_planner.execution.checkpoint import Checkpoint
from recon_planner.execution.mavlink.flight import Flight
from recon_planner.execution.mavlink.ground import Ground
from recon_planner.execution.mavlink.items import Block
from recon_planner.execution.mavlink.progress import Progress
from recon_planner.execution.mavlink.sorties import sorties_of
from recon_planner.execution.mavlink.transfers import RefusedError, Steps, download
from recon_planner.execution.mavlink.vehicle import LinkedVehicle
from recon_planner.messages import Action, VehiclePlan

_FRESH = 4.0  # Seconds after its departure in which a plan cannot have been flown.


def find_flight(
    vehicle: LinkedVehicle, plans: Sequence[VehiclePlan], stored: Block
) -> Flight | None:
    """On the sortie that is stored whole and holds the current item, if there is one."""
    writer = vehicle.writer
    for sortie in (sortie for plan in plans for sortie in sorties_of(plan)):
        if sortie.start.kind == "waypoint":
            wanted = writer.under_way(sortie, vehicle.locator.home_z)
        else:
            wanted = writer.from_the_ground(sortie)
        block = wanted.found_in(stored)
        if block and vehicle.autopilot.current in block:
            progress = Progress(sortie, block, 1, vehicle.pois)
            return Flight(vehicle, block, sortie.plan.revision, progress)
    return None


def resume_at_rest(
    vehicle: LinkedVehicle, ground: Ground, plan: VehiclePlan, saved: Checkpoint | None
) -> Steps[bool]:
    """The first plan may be one that an earlier run has begun. If so, go on, and return `True`."""
    sorties = sorties_of(plan)
    if saved is None:
        if not sorties or vehicle.now < plan.mission_start + sorties[0].start.departure + _FRESH:
            return False
        stored = {(item.lat, item.lon) for item in (yield from download(vehicle.link))[1:]}
        pois = (one.stop.position for one in plan.waypoints if one.action == Action.OBSERVE)
        if all((item.lat, item.lon) not in stored for item in map(vehicle.writer.item_at, pois)):
            return False
        ground.has_flown = True
        ground.give_up(sorties[0], "the autopilot may have flown it already")
        return True
    ahead = [one for one in sorties if one.last > saved.waypoint - saved.launched]
    on_plan = saved.revision == plan.revision and (saved.waypoint or not saved.launched)
    if saved.under_way and on_plan and ahead:
        if saved.launched:  # That sortie ended while no node was watching.
            nothing = Block((), ())
            progress = Progress(ahead.pop(0), nothing, saved.waypoint, vehicle.pois)
            if not vehicle.autopilot.in_auto:
                raise RefusedError("its mode was changed while the node was down")
            if trouble := Flight(vehicle, nothing, plan.revision, progress).end():
                raise RefusedError(trouble)
        ground.sorties = ahead
    return saved.revision >= plan.revision
