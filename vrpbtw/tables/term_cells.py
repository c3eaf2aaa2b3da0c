"""Which reader takes the cell of each declared term."""

from vrpbtw.model.terms import Measure, terms_of
from vrpbtw.tables.cells import Cells, Reader
from vrpbtw.tables.time_cells import TimeCells


def term_readers(
    record: type, cells: Cells, times: TimeCells, by_length: Reader | None = None
) -> dict[str, Reader]:
    """`by_length` reads a distance, or a cost for each unit of it, in the unit of the travel."""
    readers: dict[Measure, Reader] = {
        Measure.DURATION: times.duration,
        Measure.LONG_DURATION: times.long_duration,
        Measure.MOMENT: times.moment,
        Measure.LENGTH: by_length or cells.limit,
        Measure.COST: cells.number,
        Measure.COST_PER_TIME: times.rate,
        Measure.COST_PER_LENGTH: by_length or cells.number,
        Measure.COUNT: cells.limit,
        Measure.YES_OR_NO: cells.flag,
        Measure.NAMES: cells.names,
    }
    return {term.name: readers[term.measure] for term in terms_of(record) if term.measure}
