"""The headers of stop lists and fleet lists."""

from typing import Final

from vrpbtw.model.tables.headers import Vocabulary

STOP_COLUMNS: Final = Vocabulary(
    synonyms={
        "id": "id, stop id, stop, customer id, customer no, customer number, cust no, order id, "
        "order no, order number, job id, order ref, order reference, order nr, order, job no, "
        "job, location id, site id, name, stop name, customer, customer name, client, location, "
        "site, client name, outlet, account, account no, account number",
        "kind": "kind, type, stop type, job type, order type, stop kind",
        "x": "x, x coord, x coordinate, easting",
        "y": "y, y coord, y coordinate, northing",
        "lat": "lat, latitude",
        "lon": "lon, lng, long, longitude",
        "node": "node, node id",
        "demand": "demand, quantity, qty, load, amount, size, units, order quantity, order qty, "
        "total *, no of *, "
        "number of *, gross *, ordered *",
        "delivery": "delivery, deliveries, deliver, linehaul, drop, drop off, delivered, "
        "to deliver, out *, full *",
        "pickup": "pickup, pickups, backhaul, collect, collection, returns, empties, returned, "
        "to collect, empties to collect, empties back, empty *, return *, back *, in *",
        "date": "date, delivery date, delivery day, service date, visit date, collection date, "
        "pickup date",
        "open": "open, opens, opening, open time, opening time, earliest, earliest time, "
        "earliest start, earliest arrival, ready, ready time, from, time from, start, "
        "start time, window start, window open, window from, tw start, tw open, tw early, "
        "time window start, time window from, slot start, slot from, deliver from, "
        "delivery from, deliver after, earliest delivery, not before",
        "close": "close, closes, closing, close time, closing time, latest, latest time, "
        "latest start, latest arrival, due, due date, due time, deadline, to, time to, until, "
        "end, end time, window end, window close, window to, tw end, tw close, tw late, "
        "time window end, time window to, slot end, slot to, deliver by, delivery by, "
        "deliver until, delivery until, delivery to, deliver before, latest delivery, not after",
        "window": "window, windows, tw, time window, time windows, hours, opening hours, "
        "delivery window, time slot, slot, delivery slot, delivery time slot, delivery hours, "
        "delivery time window, delivery time",
        "service": "service, service time, service duration, duration, dwell, dwell time, "
        "stop time, unload time, unloading time, unload, unloading, time on site",
        "setup": "setup, setup time, parking time",
        "release": "release, release time, release date, released, goods ready, goods ready at",
        "late_cost": "late cost, lateness cost, late penalty, lateness penalty",
        "max_late": "max late, max lateness, max delay",
        "penalty": "penalty, prize, skip cost",
        "skills": "skills, skill, required skills, requires",
        "vehicles": "vehicles, allowed vehicles, vehicle types, vehicle type, vehicle, truck, "
        "trucks, van, assigned vehicle",
        "shipment": "shipment, shipment id, shipment no, pair",
    },
    times=("open", "close", "window", "service", "setup", "release", "late_cost", "max_late"),
    distances=("x", "y"),
    amounts=("demand", "delivery", "pickup"),
    numbered=("open", "close", "window"),
    spare=("id", "pickup"),
)

UNIQUE_IDS: Final = ("id", "stop id", "stop", "order", "job")
"""The id headers, or their first words, under which a repeat is a mistake."""

TIME_RATES: Final = ("time_cost", "driving_cost", "overtime_cost")
_BREAKS: Final = ("break", "break_window", "break_open", "break_close")

FLEET_COLUMNS: Final = Vocabulary(
    synonyms={
        "name": "name, vehicle, vehicle type, type, id, vehicle id, vehicle name, truck type",
        "plate": "registration, plate, reg, reg no, registration no, registration number, "
        "number plate, licence plate, license plate, plate no, plate number, vehicle reg, "
        "vehicle registration, truck, truck id, truck no, truck name, van, lorry, fleet no",
        "driver": "driver, driver name",
        "count": "count, number, quantity, qty, available, vehicles",
        "capacity": "capacity, payload, max load, max payload, load capacity, max *, limit *",
        "start": "start, start depot, depot, home depot, base",
        "end": "end, end depot",
        "open_route": "open route",
        "date": "date, shift date",
        "window": "shift, hours, working hours, shift hours",
        "open": "shift start, shift begin, start time, from, shift from, available from",
        "close": "shift end, end time, to, until, shift to, finish, finish time, available until",
        "max_duration": "max duration, max time, max shift, max working time, max *",
        "max_driving": "max driving, max driving time, max drive time, driving limit",
        "max_distance": "max distance, range, max *, limit *",
        "max_stops": "max stops, max drops, max orders",
        "fixed_cost": "fixed cost, cost per day, day rate, daily cost, daily rate, "
        "fixed cost per day",
        "distance_cost": "distance cost, cost *, rate *, price *, per *",
        "time_cost": "time cost, cost *, rate *, wage *, driver cost *, per *",
        "driving_cost": "driving cost, driving rate, cost per driving *",
        "overtime_after": "overtime after, overtime threshold",
        "overtime_cost": "overtime cost, overtime rate, overtime per *",
        "break": "break, breaks, break duration, break length, lunch, lunch break, "
        "lunch duration, lunch length",
        "break_window": "break window, break between, lunch window, lunch between",
        "break_open": "break from, break start, break earliest, break open, lunch from, "
        "lunch start, lunch earliest",
        "break_close": "break to, break until, break latest, break close, lunch to, lunch until, "
        "lunch latest",
        "rest": "rest, rest duration, rest length, rest break",
        "after_driving": "after driving, break after driving, rest after driving",
        "after_work": "after work, break after work, rest after work",
        "reloads": "reloads, reload, max reloads",
        "trips": "trips, max trips",
        "reload_at": "reload at, reload depot, reload depots",
        "reload_time": "reload time, reloading time, reload duration, reload *",
        "skills": "skills, skill, equipment",
    },
    times=(
        *("open", "close", "window", "max_duration", "max_driving", "overtime_after"),
        *("reload_time", "rest", "after_driving", "after_work"),
        *TIME_RATES,
        *_BREAKS,
    ),
    distances=("max_distance", "distance_cost"),
    amounts=("capacity",),
    numbered=_BREAKS,
    spare=("name", "plate"),
)
