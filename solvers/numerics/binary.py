"""Row reduction over GF(2), with each row held in one integer."""

from collections.abc import Iterable


def independent_rows(rows: Iterable[int]) -> list[int]:
    """The positions of the rows that are not sums of earlier ones."""
    by_lowest_bit: dict[int, int] = {}
    kept = []
    for position, row in enumerate(rows):
        while row and (lowest := (row & -row).bit_length()) in by_lowest_bit:
            row ^= by_lowest_bit[lowest]
        if row:
            by_lowest_bit[lowest] = row
            kept.append(position)
    return kept
