"""A table of caches, or lines such as ``Z_1 = A_1, B_1``, where nobody is said to want anything."""

from string import ascii_uppercase

from indexcoding.readers.reading import Reading
from indexcoding.readers.schemes.caches import Caches
from indexcoding.readers.source import Format, Source


def read_table_of_caches(source: Source, reading: Reading) -> None:
    """The users want different files, as far as there are enough."""
    caches = Caches("\n".join(line.text for line in source.lines), reading, None, {})
    wanted = (ascii_uppercase[k % caches.system.sources] for k in range(caches.system.workers))
    reading.note(
        f"the demand is {','.join(wanted)}, and a file has {caches.placement.pieces} part(s)"
    )
    reading.note("loads are in files; for all demands, run: indexcoding caching FILE")
    reading.add(caches.instance())


# It is tried only when it is asked for, or when no other format fits.
FORMATS = (Format("caches", "a table of caches", read_table_of_caches, lambda _: False),)
