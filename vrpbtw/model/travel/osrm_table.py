"""A whole table from an OSRM server, asked for tile by tile."""

import contextlib
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from vrpbtw.basics.errors import ModelError
from vrpbtw.model.travel.base import Floats, Point
from vrpbtw.model.travel.great_circle import metres_between
from vrpbtw.model.travel.osrm_server import Server, TooBigError
from vrpbtw.model.travel.table_reply import table_in, waypoints_in


class RoadTable(NamedTuple):
    row_of: dict[Point, int]
    metres: Floats
    seconds: Floats


class _Tile(NamedTuple):
    sources: range
    destinations: range


def fetch_table(
    server: Server,
    points: Sequence[Point],
    known: RoadTable,
    *,
    size: int,
    progress: bool | None,
    check_snaps: Callable[[dict[Point, float]], None],
) -> RoadTable:
    """Only what `known` lacks is asked for. `check_snaps` gets each new point's way to its road."""
    from tqdm import tqdm

    old = [point for point in points if point in known.row_of]
    new = [point for point in points if point not in known.row_of]
    points, tables = old + new, np.zeros((2, len(points), len(points)))
    kept = np.ix_(*[[known.row_of[point] for point in old]] * 2)
    tables[:, : len(old), : len(old)] = known.metres[kept], known.seconds[kept]
    old_runs, new_runs = _runs(range(len(old)), size), _runs(range(len(old), len(points)), size)
    runs, snaps = old_runs + new_runs, np.zeros(len(points))
    own = [_Tile(run, run) for run in new_runs]
    others = [_Tile(a, b) for a in runs for b in runs if a != b and max(a[0], b[0]) >= len(old)]
    cells, is_hidden = len(points) ** 2 - len(old) ** 2, None if progress is None else not progress
    with tqdm(desc="OSRM", total=cells, unit=" legs", leave=False, disable=is_hidden) as bar:
        # The tiles on the diagonal show every point, so a bad one is found before the long wait.
        for tiles in (deque(own), deque(others)):
            while tiles:
                tile = tiles.popleft()
                if (side := max(map(len, tile))) > size:
                    rows, columns = (_runs(run, size) for run in tile)
                    tiles.extendleft(_Tile(a, b) for a in rows for b in columns)
                    continue
                try:
                    _fill(server, points, tile, tables, snaps)
                except TooBigError:
                    if side == 1:
                        raise
                    size = side // 2
                    tiles.appendleft(tile)
                else:
                    bar.update(len(tile.sources) * len(tile.destinations))
            check_snaps(dict(zip(new, snaps[len(old) :].tolist(), strict=True)))
    tables[:, ~np.isfinite(tables).all(axis=0)] = np.inf
    for table in tables:
        np.fill_diagonal(table, 0.0)
    tables.flags.writeable = False
    return RoadTable({point: row for row, point in enumerate(points)}, tables[0], tables[1])


def metres_to_road(server: Server, point: Point) -> float:
    """Infinite if the server cannot tell."""
    with contextlib.suppress(ModelError):
        found, _ = waypoints_in(server.ask("nearest", [point]), "waypoints", 1)
        return float(metres_between(np.array([point]), found)[0])
    return np.inf


def _runs(rows: range, size: int) -> list[range]:
    return [rows[first : first + size] for first in range(0, len(rows), size)]


def _fill(server: Server, points: list[Point], tile: _Tile, tables: Floats, snaps: Floats) -> None:
    rows, columns = (slice(run.start, run.stop) for run in tile)
    sources, destinations = points[rows], points[columns]
    places = list(map(str, range(len(sources) + len(destinations))))
    reply = server.ask(
        "table",
        sources + destinations,
        sources=";".join(places[: len(sources)]),
        destinations=";".join(places[len(sources) :]),
        annotations="duration,distance",
    )
    try:
        for table, key in zip(tables, ("distances", "durations"), strict=True):
            values = table_in(reply, key)
            if values.shape != (len(sources), len(destinations)) or (values < 0).any():
                raise ModelError(f"the reply's {key!r} are not the table that was asked for")
            table[rows, columns] = values
        found, _ = waypoints_in(reply, "sources", len(sources))
    except ModelError as error:
        raise ModelError(f"{server}: {error}; check that it runs OSRM 5.18 or later") from None
    snaps[rows] = np.fmax(snaps[rows], metres_between(np.array(sources), found))
