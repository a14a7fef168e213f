"""Decides who has control of an autopilot, which plan it follows, and what the planner hears."""

import logging
import time
from collections.abc import Callable

from recon_planner.execution.checkpoint import Checkpoint, load_checkpoint, save_checkpoint
from recon_planner.execution.mavlink.flight import Flight
from recon_planner.execution.mavlink.ground import ALTERED, Ground
from recon_planner.execution.mavlink.items import Block, stored_block
from recon_planner.execution.mavlink.options import MavlinkOptions
from recon_planner.execution.mavlink.progress import OnTask, Progress
from recon_planner.execution.mavlink.restart import find_flight, resume_at_rest
from recon_planner.execution.mavlink.sorties import PlannedSortie, sorties_of
from recon_planner.execution.mavlink.transfers import RefusedError, Steps, TransferError, download
from recon_planner.execution.mavlink.vehicle import LinkedVehicle
from recon_planner.messages import VehiclePlan, VehicleState, VehicleStatus
from recon_planner.model import InputError, Mission

_log = logging.getLogger(__name__)
_DISCOVERY = 4.0  # Seconds in which the plan that it is flying may still be on its way.


class MavlinkDriver:
    """Call `update` often, and more so while it is `busy`.

    At most one exchange with the autopilot runs at a time. Watching the vehicle comes first, and
    ends that exchange if the pilot has taken over.
    """

    def __init__(
        self,
        mission: Mission,
        name: str,
        options: MavlinkOptions,
        on_task: OnTask = lambda *_: None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        """`clock` gives real seconds, for the link."""
        self._saved = load_checkpoint(options.state_file, name) if options.state_file else None
        self.vehicle = LinkedVehicle(mission, name, options, on_task, clock)
        self._autopilot, self._ground = self.vehicle.autopilot, Ground(self.vehicle)
        self._flight: Flight | None = None
        self.failure = ""
        """Why it does nothing until `recover`."""
        self._pending: VehiclePlan | None = None
        self._taken: VehiclePlan | None = None
        self._mission_start: float | None = None
        self._newest = self._revision = 0
        """The revisions that it last considered, and last set out on."""
        self._exchange: Steps[None] | None = None
        self._starting, self._recovered, self._began = True, False, clock()
        self._last_seen: tuple[int, bool, int] | None = None
        """The autopilot's mode, whether it was armed, and its count of restarts."""
        self._written: tuple[object, ...] = ()

    @property
    def busy(self) -> bool:
        return self._exchange is not None

    @property
    def waits_for(self) -> str:
        """What keeps it on the ground."""
        return "" if self._running else self._ground.waits_for

    @property
    def launch_in(self) -> float | None:
        """The seconds until its next sortie is due, if it has one."""
        return -self._ground.late if self._ground.sorties else None

    @property
    def state(self) -> VehicleState:
        ground = self._ground
        if self.failure:
            return VehicleState.FAILED
        if self._running or (ground.sorties and ground.sorties[0].plan.revision == self._revision):
            return VehicleState.UNDER_WAY
        return VehicleState.ABSENT if ground.given_up or ground.misplaced else VehicleState.IDLE

    def offer(self, plan: VehiclePlan) -> None:
        if plan.revision > (self._pending.revision if self._pending else self._newest):
            self._pending, self._mission_start = plan, plan.mission_start
            if self._saved:
                self._restore(self._saved)

    def update(self, now: float, wait: float = 0.0) -> None:
        """`now` is on the planner's clock. It waits up to `wait` real seconds for a message."""
        self.vehicle.now = now
        self._listen(wait)
        if self._autopilot.known and not self.failure:
            self._watch()
        if not (self.failure or self._running or self._ground.launching):
            if self._pending and not (self.busy or self._starting):
                self._take_on_the_ground(self._pending)
            self._ground.update(self._newest)
        if self._autopilot.known and not self.failure:
            self._advance()

    def recover(self) -> tuple[bool, str]:
        """Take routes again after a failure. Return whether it does, and why."""
        autopilot = self._autopilot
        if not self.failure:
            return False, "it has not failed"
        if not autopilot.known or autopilot.mismatch:
            return False, autopilot.mismatch or self.vehicle.link.trouble
        if autopilot.airborne and not autopilot.in_auto:
            return False, f"it flies in {autopilot.mode_name}; switch to AUTO first, or land it"
        if self._pending:
            self._take(self._pending)  # It was made for where the vehicle was.
        self.failure, self._recovered = "", autopilot.running
        self._starting = self._mission_start is None
        self._saved = self._taken = self._last_seen = None
        return True, "it takes routes again"

    def status(self) -> VehicleStatus | None:
        """`None` while the planner is to count it as silent."""
        vehicle, flight, state = self.vehicle, self._flight, self.state
        known, sorties = self._autopilot.known, self._ground.sorties
        at_station = state == VehicleState.UNDER_WAY and not self._running
        waits = self.busy or vehicle.link.clock() - self._began < _DISCOVERY
        # A status before the plan has been found on board would deny the route under way.
        picks_up = self._starting and waits and (self._saved or self._running)
        if not self.failure and (picks_up or not (known or at_station)):
            return None
        waypoint = sorties[0].first if at_station else 0
        pose, revision = vehicle.locator.pose if known else None, self._following
        return VehicleStatus(
            id=vehicle.model.id,
            state=state,
            position=pose.position if pose else None,
            fuel=self._autopilot.battery,
            pois_done=tuple(vehicle.pois.done),
            pois_missed=tuple(vehicle.pois.missed),
            revision=revision or None,
            waypoint=flight.progress.index if flight and flight.progress else waypoint,
            distance=vehicle.locator.distance if revision else None,
        )

    def save(self, status: VehicleStatus) -> bool:
        """Return whether there is new progress, and write it. That may raise an `InputError`."""
        launched = self._flight is not None
        news = status.state, status.revision, status.waypoint, status.pois_done, launched
        if news == self._written:
            return False
        self._written, file = news, self.vehicle.options.state_file
        if file and self._mission_start is not None and (self.failure or not self._starting):
            checkpoint = Checkpoint(
                vehicle=status.id,
                mission_start=self._mission_start,
                revision=self._following,
                waypoint=status.waypoint or 0,
                under_way=status.state == VehicleState.UNDER_WAY,
                done=status.pois_done,
                missed=status.pois_missed,
                distance=self.vehicle.locator.distance,
                launched=launched,
                failure=self.failure,
            )
            save_checkpoint(file, checkpoint)
        return True

    @property
    def _running(self) -> bool:
        return self._flight is not None or (self._autopilot.known and self._autopilot.running)

    @property
    def _following(self) -> int:
        return self._flight.revision if self._flight else self._revision

    def _restore(self, saved: Checkpoint) -> None:
        if abs(saved.mission_start - (self._mission_start or 0.0)) >= 1e-3:
            self._saved = None
            return
        pois, self._revision = self.vehicle.pois, saved.revision
        pois.done, pois.missed = list(saved.done), list(saved.missed)
        self.vehicle.locator.distance, self._ground.has_flown = saved.distance, saved.revision > 0
        self.failure = self.failure or saved.failure

    def _listen(self, wait: float) -> None:
        vehicle, autopilot = self.vehicle, self._autopilot
        vehicle.link.poll(wait)
        for message in vehicle.link.inbox:
            autopilot.apply(message)
            kind = message.get_type() if autopilot.known else ""
            if kind == "MISSION_CURRENT" and self._flight:
                self._flight.track()
            elif kind == "MISSION_CURRENT":
                vehicle.compare_list(True)
            elif kind in ("GLOBAL_POSITION_INT", "HEARTBEAT"):
                vehicle.locator.update(autopilot, self._flight is not None)
        if not vehicle.link.up:
            autopilot.forget()
            self._exchange = self._last_seen = None
            self._ground.loaded, self._ground.launching = None, False
            if self._flight:
                self._flight.unwatched = True
            else:
                vehicle.forget_list()
        elif autopilot.mismatch:
            self._fail(autopilot.mismatch)
        else:
            autopilot.request_streams()

    def _watch(self) -> None:
        """Notice what the pilot, a failsafe or a ground station has done, and a sortie's end."""
        autopilot, ground, flight = self._autopilot, self._ground, self._flight
        mode, armed, boots = self._last_seen or (autopilot.mode, False, autopilot.boots)
        self._last_seen = autopilot.mode, autopilot.armed, autopilot.boots
        if boots != autopilot.boots and not flight:
            ground.loaded = None
            self.vehicle.forget_list()
            return
        if flight:
            taken_over = not autopilot.in_auto and (autopilot.airborne or not flight.at_last_item)
        else:  # A pilot who is to arm it changes its mode to do so.
            ours = ground.launching and autopilot.mode == autopilot.firmware.standby
            ready = (armed and not ground.still_armed) or (ground.may_arm and ground.loaded)
            flown = autopilot.airborne and not ground.launching  # The heartbeat may be behind.
            changed = ground.sorties and ready and mode != autopilot.mode and not ours
            taken_over = not autopilot.in_auto and bool(flown or changed)
        if taken_over:
            self._fail(f"its mode was changed to {autopilot.mode_name}, so the pilot has control")
        elif self.vehicle.list_altered:
            self._fail(ALTERED)
        elif flight and flight.is_over:
            self._land(flight)
        elif ground.loaded and autopilot.running:
            self._set_out(*ground.loaded)

    def _fail(self, reason: str) -> None:
        self.failure, self._revision = self.failure or reason, self._following
        self._exchange = self._flight = None
        self._ground.clear()
        self.vehicle.forget_list()

    def _take(self, plan: VehiclePlan) -> None:
        self._pending, self._taken, self._newest = None, plan, plan.revision

    def _take_on_the_ground(self, plan: VehiclePlan) -> None:
        """It is idle until its first launch, so that waiting for the pilot does not look stuck."""
        sorties = sorties_of(plan)
        if self.state == VehicleState.UNDER_WAY or not sorties:
            self._revision = plan.revision
        self._take(plan)
        self._ground.sorties = sorties
        if sorties:
            self._ground.given_up = None

    def _set_out(self, sortie: PlannedSortie, block: Block) -> None:
        vehicle, self._exchange = self.vehicle, None
        progress = Progress(sortie, block, sortie.first + 1, vehicle.pois)
        self._fly(Flight(vehicle, block, sortie.plan.revision, progress))
        if vehicle.mission.has_zones and self._autopilot.fence_off:
            _log.warning("its fence is off; load the export's, and set FENCE_ENABLE")
        if self._autopilot.battery is None and vehicle.model.capacity:
            _log.warning("its battery is not measured, so the planner goes by the plan")

    def _fly(self, flight: Flight) -> None:
        self._ground.clear()
        self._flight, self._ground.has_flown = flight, True
        flight.track()

    def _land(self, flight: Flight) -> None:
        if trouble := flight.end():
            self._fail(trouble)
            return
        self._ground.sorties, self._revision = flight.later_sorties, flight.revision
        self._ground.still_armed = self._autopilot.flies and self._autopilot.armed
        self._exchange = self._flight = None
        self.vehicle.forget_list()

    def _advance(self) -> None:
        self._exchange = exchange = self._exchange or self._next_exchange()
        if exchange is None:
            return
        try:
            next(exchange)
            return
        except StopIteration:
            pass
        except (TransferError, InputError) as error:
            if self._flight:
                _log.warning("keeps its route: %s", error)
            elif isinstance(error, RefusedError | InputError):
                self._fail(str(error))
            else:
                _log.warning("tries again: %s", error)
        self._exchange, self._ground.launching = None, False
        if self._ground.launched and self._ground.loaded:
            self._set_out(*self._ground.loaded)

    def _next_exchange(self) -> Steps[None] | None:
        flight, plan = self._flight, self._pending
        if flight and plan and flight.may_divert:
            self._take(plan)
            return flight.divert(plan)
        if flight:
            return flight.next_exchange()
        if self._autopilot.running:
            ready = self._autopilot.current and (plan or not self._starting)
            return self._pick_up_under_way() if ready else None
        if self._starting:
            return self._pick_up_at_rest(plan) if plan and self.vehicle.locator.pose else None
        return self._ground.next_exchange()

    def _pick_up_under_way(self) -> Steps[None]:
        """It carries out a mission that the node did not see start."""
        vehicle = self.vehicle
        items = yield from download(vehicle.link)
        if not self._autopilot.running:  # It has landed meanwhile.
            return
        stored = stored_block(items, self._autopilot.current)
        ours = self._recovered or (self._saved and self._saved.under_way)
        self._starting, self._recovered, self._saved = False, False, None
        plans = [plan for plan in (self._taken, self._pending) if plan]
        flight = find_flight(vehicle, plans, stored) if stored else None
        if not (stored and (flight or ours)):
            raise RefusedError("it is on a mission that is not its plan, so the pilot has control")
        vehicle.count = len(items)
        self._fly(flight or Flight(vehicle, stored, self._revision, None))
        self._newest = max(self._newest, self._following)
        if self._pending and self._pending.revision <= self._newest:
            self._pending = None

    def _pick_up_at_rest(self, plan: VehiclePlan) -> Steps[None]:
        begun = yield from resume_at_rest(self.vehicle, self._ground, plan, self._saved)
        self._starting, self._saved = False, None
        if begun and plan is self._pending:
            self._take(plan)
        self._newest = max(self._newest, self._revision)
