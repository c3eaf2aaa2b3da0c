import pytest

from vrpbtw import Problem


@pytest.fixture
def day():
    """Stops on a line, 10, 20 and 30 minutes from the depot. ABC-123 may make three trips."""
    problem = Problem(time_unit="minutes").add_depot("DC", x=0, y=0, window=("05:00", "18:00"))
    terms = {"count": 1, "capacity": 10, "shift": ("06:00", "15:00")}
    problem.add_vehicles("ABC-123", reloads=2, reload_time=20, info={"Driver": "Ana"}, **terms)
    problem.add_vehicles("XYZ-789", info={"Driver": "Bo"}, **terms)
    for x, window in enumerate([("07:00", "10:00"), ("08:00", "11:00"), ("08:00", "14:00")], 1):
        problem.add_linehaul(f"100{x}", x=10 * x, y=0, demand=3, service=15, window=window)
    return problem
