"""The explicit edge weights of a VRPLIB file."""

from typing import Final

import numpy as np

from vrpbtw.model.limits import check_matrix_size
from vrpbtw.model.travel.base import Floats
from vrpbtw.readers.vrplib_syntax import CUT_OFF, Document

# Whether the numbers, read row by row, fill the lower triangle, and whether with the diagonal.
# A triangle read by columns is the other triangle read by rows.
_TRIANGLES: Final = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}


def read_matrix(document: Document, size: int) -> Floats:
    document.require("EDGE_WEIGHT_SECTION")
    heading, lines = document.sections["EDGE_WEIGHT_SECTION"]
    with heading.blamed():
        check_matrix_size(size, "EDGE_WEIGHT_SECTION")
    layout = document.word("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES], "FULL_MATRIX")
    rows = [np.zeros(0)]
    for line in lines:
        try:
            rows.append(np.array(line.text.split(), dtype=np.float64))
        except ValueError:
            rows.append(np.array([line.real(token) for token in line.text.split()]))
    weights = np.concatenate(rows)
    is_lower, has_diagonal = _TRIANGLES.get(layout, (False, False))
    triangle = size * (size + 1 if has_diagonal else size - 1) // 2
    expected = triangle if layout in _TRIANGLES else size * size
    if len(weights) != expected:
        raise heading.fail(
            f"a {layout} of {size} nodes has {expected} numbers, not {len(weights)}; {CUT_OFF}"
        )
    if layout not in _TRIANGLES:
        return weights.reshape(size, size)
    cells = np.tri(size, k=0 if has_diagonal else -1, dtype=np.bool_)
    matrix = np.zeros((size, size))
    matrix[cells if is_lower else cells.T] = weights
    return matrix + matrix.T
