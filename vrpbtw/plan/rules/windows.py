"""Nothing starts too late. Where only breaks or releases make it so, the fault is theirs."""

from collections.abc import Iterator

from vrpbtw.model.errors import shown
from vrpbtw.model.routes import calls_in_order, id_of
from vrpbtw.model.tolerance import exceeds
from vrpbtw.plan.course import course_of
from vrpbtw.plan.report import ViolationKind
from vrpbtw.plan.rules.run import Fault, Run
from vrpbtw.plan.timing.choose import keeps_windows


def windows(run: Run) -> Iterator[Fault]:
    faults = list(_late(run))
    if not faults:
        return
    ids = [id_of(call) for call in calls_in_order(run.route) if call.state == "planned"]

    def is_in_time(*, with_releases: bool) -> bool:
        course = course_of(
            run.snapshot, run.vehicle, ids, run.underway, with_releases=with_releases
        )
        return keeps_windows(course.day)

    if run.vehicle.type.breaks and is_in_time(with_releases=True):
        for fault in faults:
            yield fault._replace(kind=ViolationKind.BREAK, text=f"with its breaks, {fault.text}")
    elif any(stop.release for _, stop in run.visits) and is_in_time(with_releases=False):
        yield from (_after_release(run, fault) for fault in faults)
    else:
        yield from faults


def _late(run: Run) -> Iterator[Fault]:
    route, vehicle = run.route, run.vehicle
    kind = ViolationKind.WINDOW

    def text(event: str, time: float, closes: float) -> tuple[float, str]:
        actual, allowed = run.say.times(time, closes)
        excess = run.say.duration(time - closes)
        return time - closes, f"{event} at {actual}, {excess} after the latest allowed, {allowed}"

    if run.underway is None and exceeds(route.start_time, vehicle.leaving[1]):
        leaving = text("it leaves", route.start_time, vehicle.leaving[1])
        yield Fault(kind, route.start_depot, *leaving)
    for visit, stop in run.visits:
        if visit.late and exceeds(visit.start, stop.latest_start):
            yield Fault(kind, stop.id, *text(f"it reaches {stop}", visit.start, stop.latest_start))
    for reload in run.reloads:
        closes = run.snapshot.depot_at(run.snapshot.site_of[reload.depot]).window[1]
        if exceeds(reload.start, closes):
            reloading = text(f"it reloads at {shown(reload.depot)}", reload.start, closes)
            yield Fault(ViolationKind.RELOAD, reload.depot, *reloading)
    if exceeds(route.end_time, vehicle.ending[1]):
        yield Fault(kind, route.end_depot, *text("it ends", route.end_time, vehicle.ending[1]))


def _after_release(run: Run, fault: Fault) -> Fault:
    """The fault, laid to the latest release up to the trip on which it happens."""
    late_trip = next((visit.trip for visit, stop in run.visits if stop.id == fault.stop), None)
    before = [stop for visit, stop in run.visits if late_trip is None or visit.trip <= late_trip]
    stop = max(before, key=lambda stop: stop.release or 0.0)
    text = f"the goods for {stop} are ready at {run.say.time(stop.release or 0.0)}, so {fault.text}"
    return Fault(ViolationKind.RELEASE, stop.id, fault.amount, text)
