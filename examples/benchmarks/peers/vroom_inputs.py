"""Seeded random inputs in VROOM's own JSON, which between them use every key that we read."""

import numpy as np

_HOUR = 3600


def random_input(seed: int, most_jobs: int = 40) -> dict:
    draw = _Draw(seed, most_jobs)
    document = {
        "vehicles": [draw.vehicle(id) for id in range(1, draw.between(2, 7))],
        "jobs": [draw.job(id) for id in range(1, draw.between(most_jobs // 4, most_jobs) + 1)],
        "matrices": {profile: draw.tables() for profile in draw.profiles},
    }
    if draw.chance(0.5):
        # Pickups and deliveries are numbered apart from jobs, so these numbers may clash.
        first = 1 if draw.chance(0.5) else 1000
        count = draw.between(1, most_jobs // 5)
        document["shipments"] = [draw.shipment(first + 2 * at) for at in range(count)]
    return document


def awkward_input(seed: int, most_jobs: int = 40) -> dict:
    """With many speed factors, shared vehicle ids, breaks that overlap, and missing starts."""
    document, draw = random_input(seed, most_jobs), _Draw(seed + 10**6, 1)
    # Without any window, VROOM takes another path through its code and prices differently.
    is_timeless = draw.chance(0.25)
    for vehicle in document["vehicles"]:
        vehicle["id"] = draw.between(1, 3)
        if draw.chance(0.7):
            vehicle["speed_factor"] = draw.between(400, 2500) / 1000
        if draw.chance(0.3) and "end_index" in vehicle:
            vehicle.pop("start_index", None)
        opens = vehicle["time_window"][0]
        vehicle["time_window"][1] = opens + draw.between(5, 10) * _HOUR
        begins = [opens + draw.between(0, 2 * _HOUR) for _ in range(draw.between(0, 3))]
        vehicle["breaks"] = [
            {
                "id": id,
                "service": 600 * draw.between(1, 3),
                "time_windows": [[begin, begin + draw.between(_HOUR, 4 * _HOUR)]],
            }
            for id, begin in enumerate(begins, 1)
        ]
    halves = [one[key] for one in document.get("shipments", []) for key in ("pickup", "delivery")]
    for record in [*document["vehicles"], *document["jobs"], *halves] if is_timeless else []:
        for key in ("time_window", "time_windows", "breaks"):
            record.pop(key, None)
    return document


def typed_input(seed: int, most_jobs: int = 40) -> dict:
    """With times by vehicle type, and a price on tasks."""
    document, draw = random_input(seed, most_jobs), _Draw(seed + 2 * 10**6, 1)
    types = ("lift", "crew", "plain")
    for vehicle in document["vehicles"]:
        if draw.chance(0.8):
            vehicle["type"] = types[draw.between(0, 2)]
        if draw.chance(0.8):
            vehicle.setdefault("costs", {})["per_task_hour"] = draw.between(500, 9000)
    halves = [one[key] for one in document.get("shipments", []) for key in ("pickup", "delivery")]
    for task in [*document["jobs"], *halves]:
        for key in ("setup_per_type", "service_per_type"):
            task[key] = {type: draw.between(0, 1200) for type in types[:2] if draw.chance(0.5)}
    return document


class _Draw:
    def __init__(self, seed: int, places: int) -> None:
        self._random = np.random.default_rng(seed)
        self._points = self._random.uniform(0, 30_000, (places, 2))
        self._dimensions = self.between(0, 3)
        self._pricing = str(
            self._random.choice(["default", "rates", "matrix"], p=[0.3, 0.55, 0.15])
        )
        self._has_priorities, self._has_skills = self.chance(0.3), self.chance(0.4)
        self.profiles = ["car", "truck"][: self.between(1, 2)]

    def between(self, least: int, most: int) -> int:
        return int(self._random.integers(least, most + 1))

    def chance(self, share: float) -> bool:
        return bool(self._random.random() < share)

    def tables(self) -> dict:
        straight = np.linalg.norm(self._points[:, None] - self._points, axis=2)
        metres = straight * self._random.uniform(1.2, 1.4, straight.shape)
        tables = {"durations": metres / self._random.uniform(9, 15)}
        if self._pricing != "default":
            tables["distances"] = metres
        if self._pricing == "matrix":
            tables["costs"] = metres * self._random.uniform(0.05, 0.1, metres.shape)
        return {name: table.round().astype(int).tolist() for name, table in tables.items()}

    def vehicle(self, id: int) -> dict:
        opens = self.between(6, 9) * _HOUR
        has_start = self.chance(0.85)
        lunch = {"id": 1, "service": 1800, "time_windows": [[11 * _HOUR, 12 * _HOUR + 1800]]}
        tea = {"id": 2, "service": 600, "time_windows": [[13 * _HOUR + 900, 14 * _HOUR]]}
        costs = {"fixed": self.between(0, 5000)}
        if self._pricing == "rates":
            costs |= {"per_hour": self.between(1000, 7000), "per_km": self.between(0, 150)}
        return self._given(
            id=id,
            profile=str(self._random.choice(self.profiles)),
            start_index=has_start and self.between(0, 1),
            end_index=(not has_start or self.chance(0.8)) and self.between(0, 1),
            capacity=self._amount(20, 70),
            costs=self.chance(0.8) and costs,
            skills=self._has_skills and self.chance(0.7) and [1, self.between(2, 3)],
            time_window=[opens, opens + self.between(9, 11) * _HOUR],
            breaks=self.chance(0.5) and [lunch, tea][: self.between(1, 2)],
            speed_factor=self.chance(0.25) and self.between(60, 140) / 100,
            max_tasks=self.chance(0.2) and self.between(4, 12),
            max_travel_time=self.chance(0.2) and self.between(2, 5) * _HOUR,
            max_distance=self._pricing == "rates" and self.chance(0.2) and 150_000,
        )

    def job(self, id: int) -> dict:
        kind = str(self._random.choice(["delivery", "pickup", "both"]))
        return self._step(id) | self._given(
            delivery=kind != "pickup" and self._amount(0, 9),
            pickup=kind != "delivery" and self._amount(0, 9),
            **self._needs(),
        )

    def shipment(self, id: int) -> dict:
        steps = {"pickup": self._step(id), "delivery": self._step(id + 1)}
        return steps | self._given(amount=self._amount(1, 12), **self._needs())

    def _step(self, id: int) -> dict:
        opens = self.between(14, 26) * _HOUR // 2
        windows = [[opens + shift, opens + shift + 2 * _HOUR] for shift in (0, 3 * _HOUR)]
        return self._given(
            id=id,
            location_index=self.between(0, len(self._points) - 1),
            service=self.between(0, 900),
            setup=self.chance(0.4) and self.between(60, 600),
            time_windows=self.chance(0.5) and windows[: self.between(1, 2)],
        )

    def _needs(self) -> dict:
        return {
            "skills": self._has_skills and self.chance(0.3) and [self.between(1, 3)],
            "priority": self._has_priorities and self.chance(0.4) and self.between(1, 100),
        }

    def _amount(self, least: int, most: int) -> list[int] | bool:
        return [self.between(least, most) for _ in range(self._dimensions)] or False

    @staticmethod
    def _given(**values) -> dict:
        """The keys that were not drawn as False."""
        return {key: value for key, value in values.items() if value is not False}
