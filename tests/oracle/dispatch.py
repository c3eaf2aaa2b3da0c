"""Follows a day from plan to plan, and objects to whatever could not have happened.

It imports nothing from the package: plans are the `routes` of their JSON, and travel is a
straight line at speed 1.
"""

import math

SLACK = 1e-6


class Dispatch:
    def __init__(self, places, capacity, count):
        self.places, self.capacity, self.count = places, capacity, count
        self.broken = {}
        """For each route that has broken down: the sites that it had been to."""
        self.in_vain = set()
        """The route and the place on it of each visit that has failed."""
        self.loaded = {}
        """For each trip that has begun: what it took from the depot for each stop."""
        self.called_off = set()
        """The stops that were cancelled while a vehicle was driving there."""
        self.known = {}
        """Every order that there has been."""

    def take_orders(self, orders, shipments):
        self.orders, self.shipments = orders, shipments
        self.known |= {id: dict(order) for id, order in orders.items()}

    def check(self, old_plan, new_plan, now, left, not_left=(), broken_down=(), failed=()):
        old, new = ({route["name"]: route for route in plan} for plan in (old_plan, new_plan))
        assert len(new) == len(new_plan), "two routes share a name"
        left = self._by_visit(old, left)
        old = {name: route for name, route in old.items() if name not in not_left}
        self.loaded = {key: goods for key, goods in self.loaded.items() if key[0] not in not_left}
        self._note_failures(old, new, now, failed)
        ahead = {v["stop"] for route in new_plan for v in route["visits"] if v["start"] > now}
        self.called_off |= ahead - self.orders.keys()
        self._check_breakdowns(old, new, now, broken_down)
        served = [v["stop"] for route in new_plan for v in route["visits"] if not v.get("failed")]
        assert len(served) == len(set(served)), "a stop is served twice"
        self.waiting = self.orders.keys() - served
        for name, route in old.items():
            if route["start_time"] <= now and self.broken.get(name) != []:
                assert name in new, "a route that has left is gone"
                self._check_past(route, new[name], now, left.get(name, {}))
                self._note_loading(route, new[name], now)
        for name, route in new.items():
            has_left = name in old and old[name]["start_time"] <= now
            assert has_left or route["start_time"] >= now - SLACK, "it leaves in the past"
            self._check_future(old[name] if has_left else None, route, now)
            self._check_goods(route, new, now)

    def _by_visit(self, old, left):
        """The day gives a time only for a visit that was not known to be done."""
        return {
            name: {
                at: left[visit["stop"]]
                for at, visit in enumerate(route["visits"])
                if visit["stop"] in left and not visit.get("failed")
            }
            for name, route in old.items()
        }

    def _note_failures(self, old, new, now, failed):
        for name, route in old.items():
            for at, visit in enumerate(route["visits"]):
                if visit["stop"] in failed and not visit.get("failed"):
                    self.in_vain.add((name, at))
                    # It may be on its way to deliver what it did not get.
                    self.in_vain |= {
                        (name, later)
                        for later, other in enumerate(new[name]["visits"])
                        if self.known[other["stop"]].get("source") == visit["stop"]
                        and other["state"] != "planned"
                        and later > at
                    }
        marked = {
            (name, at)
            for name, route in new.items()
            for at, visit in enumerate(route["visits"])
            if visit.get("failed")
        }
        # A breakdown may come before a visit that was bound to fail.
        self.in_vain = {
            (name, at) for name, at in self.in_vain if new[name]["visits"][at:] or at == 0
        }
        assert marked == self.in_vain, "a failed visit is forgotten, or made up"

    def _check_breakdowns(self, old, new, now, broken_down):
        for name in broken_down:
            self.broken[name] = [site(call) for call in calls(old[name]) if call["start"] <= now]
        for name, sites in self.broken.items():
            assert (name in new) == bool(sites)
            if sites:
                route, here, distance = new[name], new[name]["start_depot"], 0.0
                assert list(map(site, calls(route))) == sites, "a broken vehicle drives on"
                for there in sites:
                    distance += math.dist(self.places[here], self.places[there])
                    here = there
                assert route["end_depot"] is None, "a broken vehicle drives home"
                assert abs(route["distance"] - distance) < SLACK
        assert len(new.keys() | self.broken.keys()) <= self.count, "a broken vehicle is used again"

    def _check_past(self, old, new, now, left):
        assert (new["vehicle"], new["start_time"]) == (old["vehicle"], old["start_time"])
        slips_from = min(
            (
                v["start"]
                for at, v in enumerate(old["visits"])
                if left.get(at, v["departure"]) != v["departure"]
            ),
            default=math.inf,
        )
        free, place = old["start_time"], -1
        is_broken = old["name"] in self.broken
        for at, (was, call) in enumerate(zip(calls(old), [*calls(new), None], strict=False)):
            sets_off = max([free, *(r["end"] for r in old["breaks"] if r["start"] == free)])
            is_heading = "stop" in was and (sets_off < now or at == 0) and not is_broken
            is_fixed, place = was["start"] <= now or is_heading, place + ("stop" in was)
            if was["start"] > slips_from or not is_fixed:
                break
            assert site(call) == site(was), "the past has changed"
            departure = left.get(place if "stop" in was else None, was["departure"])
            assert (call["arrival"], call["start"]) == (was["arrival"], was["start"])
            assert call["departure"] == departure
            free = was["departure"]
        for at, time in left.items():
            assert new["stops"][: at + 1] == old["stops"][: at + 1]
            assert new["visits"][at]["departure"] == time
        taken = [(r["start"], r["end"]) for r in new["breaks"]]
        for rest in old["breaks"]:
            until = calls(new)[-1]["start"] - SLACK if is_broken else now
            assert rest["start"] > min(until, slips_from) or (rest["start"], rest["end"]) in taken

    def _note_loading(self, old, new, now):
        begun = sum(
            reload["start"] <= now for reload in new["reloads"] if reload["state"] != "planned"
        )
        for trip in range(begun + 1):
            goods = {
                visit["stop"]: self.known[visit["stop"]]["demand"]
                for visit in old["visits"]
                if visit["trip"] == trip and self._comes_from_depot(visit["stop"])
            }
            self.loaded.setdefault((old["name"], trip), goods)

    def _check_future(self, old, new, now):
        """Whatever sets off before now is what the old plan had next."""
        here, free = new["start_depot"], new["start_time"]
        planned = [*map(site, calls(old)), old["end_depot"]] if old else []
        for at, call in enumerate(calls(new)):
            travel = math.dist(self.places[here], self.places[site(call)])
            assert call["arrival"] >= free + travel - SLACK, "it drives too fast"
            if travel and call["arrival"] - travel < now - SLACK:
                assert list(map(site, calls(new)[: at + 1])) == planned[: at + 1], "a new drive"
            if call["state"] == "planned":
                assert call["start"] >= now - SLACK, "something new starts in the past"
                if "stop" in call:
                    opens, closes = self.orders[call["stop"]]["window"]
                    assert opens - SLACK <= call["start"] <= closes + SLACK
            here, free = site(call), call["departure"]

    def _check_goods(self, route, plan, now):
        for trip in range(len(route["reloads"]) + 1):
            visits = [visit for visit in route["visits"] if visit["trip"] == trip]
            stops = [visit["stop"] for visit in visits]
            wanted = {id: self.known[id]["demand"] for id in stops if self._comes_from_depot(id)}
            goods = self.loaded.get((route["name"], trip), wanted)
            assert wanted.keys() <= goods.keys(), "it delivers what it never loaded"
            if goods is wanted:
                assert not self._on_the_road(plan, now) & goods.keys(), "goods change vehicles"
            load, is_exact = sum(goods.values()), self.orders.keys() >= set(stops)
            visits = [visit for visit in visits if not visit.get("failed")]
            stops = [visit["stop"] for visit in visits]
            for at, visit in enumerate(visits):
                order = self.known[visit["stop"]]
                if visit["stop"] in self.shipments and visit["state"] == "planned":
                    assert self.shipments[visit["stop"]] in stops[at:], "it is never delivered"
                if order.get("source") is not None:
                    assert order["source"] in stops[:at], "it was never collected"
                if visit["stop"] not in self.called_off:
                    load += order["demand"] * (1 if order["kind"] == "backhaul" else -1)
                assert visit["state"] != "planned" or load <= self.capacity, "it is overloaded"
                assert not is_exact or abs(visit["load"] - load) < SLACK, "its load is wrong"

    def _on_the_road(self, plan, now):
        goods = set()
        for (name, trip), loaded in self.loaded.items():
            if name not in self.broken:
                ends = [*(one["arrival"] for one in plan[name]["reloads"]), plan[name]["end_time"]]
                goods |= loaded.keys() if ends[trip] > now else set()
        return goods

    def _comes_from_depot(self, id):
        return self.known[id]["kind"] == "linehaul" and self.known[id].get("source") is None


def calls(route):
    found = list(route["visits"])
    for reload in reversed(route["reloads"]):
        found.insert(reload["position"], reload)
    return found


def site(call):
    return call and call.get("stop", call.get("depot"))
