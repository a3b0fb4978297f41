"""Matrix Market, through scipy.io.

scipy stops reading a number at the first character that it does not expect, and passes over the
rest of the line. So each line is checked here, and handed on in one spelling.
"""

import io
import math
import re

from indexcoding.files.unpacking import damaged
from indexcoding.readers.graphs.arrays import add_array, check_shape
from indexcoding.readers.lines import Line, is_count, label_of, number_in, plain
from indexcoding.readers.reading import Reading
from indexcoding.readers.source import MAX_LINES, Format, Source
from shuffle_to_graph.errors import InputError, check_limit

_MARK = re.compile(r"^[ \t]*%%?MatrixMarket", re.IGNORECASE | re.MULTILINE)
_BANNER = re.compile(_MARK.pattern + r"[ \t]+([\w-]+)" * 4, _MARK.flags)


def read_matrix_market(source: Source, reading: Reading) -> None:
    """A banner, a line of sizes, and a line for each entry."""
    if not (banner := _BANNER.search(head := plain(source.head))):
        raise InputError(
            "Matrix Market needs a line such as %%MatrixMarket matrix array real general."
        )
    kind, layout, field, symmetry = (word.lower() for word in banner.groups())
    above = head.count("\n", 0, banner.start()) + 1
    reading.titles([line for line in source.first_lines if line.number < above])
    sizes = next((line.text.split() for line in source.first_lines if line.number > above), [])
    has_indices = layout == "coordinate"
    if len(sizes) != 2 + has_indices or not all(map(is_count, sizes)):
        raise InputError("The Matrix Market file lacks its line of sizes. Add it.")
    check_shape(shape := (int(sizes[0]), int(sizes[1])))
    count = int(sizes[2]) if has_indices else math.prod(shape)
    check_limit(count, MAX_LINES, "entries", "Use fewer.")
    indices, values = 2 * has_indices, {"pattern": 0, "complex": 2}.get(field, 1)
    lines = [line for line in source.lines if line.number > above][1:]
    entries = [_entry(line, indices, values) for line in lines]
    field = "real" if field == "integer" else field  # Or 0.5 would be cut to 0.
    top = f"%%MatrixMarket {kind} {layout} {field} {symmetry}"
    from scipy.io import mmread

    text = "\n".join([top, " ".join(sizes), *entries, ""])
    with damaged("Matrix Market file"):
        add_array(mmread(io.BytesIO(text.encode()), spmatrix=False), source, reading)


def _entry(line: Line, indices: int, values: int) -> str:
    cells = line.text.split()
    place, numbers = [label_of(cell) for cell in cells[:indices]], cells[indices:]
    is_whole = len(cells) == indices + values and "," not in line.text
    if not is_whole or not all(map(is_count, place)) or None in map(number_in, numbers):
        raise line.error(f"each entry of this matrix has {indices + values} number(s). Correct it.")
    return " ".join([*place, *(number.removeprefix("+") for number in numbers)])


FORMATS = (
    Format(
        "matrix-market",
        "Matrix Market",
        read_matrix_market,
        lambda source: _MARK.search(source.head[:5000]),
    ),
)
