"""A scheme's listing: every stored row, and the transmissions for every demand that can come."""

import gzip
import json
from pathlib import Path

from indexcoding.files.codes import field_record, sent_record
from indexcoding.files.disk import PathLike, check_writable, write_atomically
from indexcoding.files.documents import LISTING, VERSION, Document
from indexcoding.files.linear import rows_record
from indexcoding.files.one_scheme import SchemeSource, one_scheme
from shuffle_to_graph.errors import InputError, check_limit
from solvers.problems.demands import Demand, letters_of
from solvers.problems.system import MAX_DESCRIBED_DEMANDS, System
from solvers.storage.scheme import CodedLayer
from solvers.storage.written_out import WrittenOut

# This is about 100 MB of JSON, as for a trace.
MAX_LISTING_TERMS = 8_000_000


def write_listing(scheme: SchemeSource, path: PathLike) -> None:
    """Write a scheme out in full, so that a few lines of anyone's code can check it.

    A saved scheme has one delivery for each orbit of demands under its symmetries. The listing uses
    no symmetry: it has the rows of each store, and the transmissions for every demand.

    Parameters
    ----------
    scheme : StorageScheme, result or path
        A scheme for caching or for a described system, or a result, file or folder that holds one.
        A shuffle has no listing: ``simulate`` writes its trace instead.
    path : path
        The JSON file to write. A name that ends in ``.gz`` is gzipped.

    Examples
    --------
    >>> import json, pathlib
    >>> import indexcoding as ic
    >>> ic.write_listing(ic.caching(2, 2, 1, scheme="man", only="codes"), "listing.json")
    >>> json.loads(pathlib.Path("listing.json").read_text())["demands"]
    ['A,A', 'A,B', 'B,A', 'B,B']
    """
    verified = one_scheme(scheme)
    check_has_a_listing(system := verified.system)
    check_writable(path)
    layers = [WrittenOut(layer) for layer in verified.layers if isinstance(layer, CodedLayer)]
    terms = sum(x.stored_terms + system.demands.count * x.most_terms_sent for x in layers)
    check_limit(terms, MAX_LISTING_TERMS, "terms in the listing", "Save the scheme instead.")
    demands = list(system.demands)
    document = {
        "format": LISTING,
        "version": VERSION,
        "demands": list(map(letters_of, demands)),
        "layers": [_layer_record(layer, system, demands) for layer in layers],
    }
    data = (json.dumps(document, separators=(",", ":")) + "\n").encode()
    write_atomically(path, gzip.compress(data, 6, mtime=0) if Path(path).suffix == ".gz" else data)


def check_has_a_listing(system: System) -> None:
    """Refuse a system whose schemes cannot be listed. A command can ask this before its search."""
    if system.needs_an_update:
        raise InputError(
            "A shuffle has no listing, since what is stored changes from epoch to epoch. Save the "
            "scheme, and write its trace with simulate --trace FILE."
        )
    fix = "Use fewer users or files, or save the scheme instead."
    check_limit(system.demands.count, MAX_DESCRIBED_DEMANDS, "demands in the listing", fix)


def _layer_record(written: WrittenOut, system: System, demands: list[Demand]) -> Document:
    # Where there is a server, it also sends what a layer would let the users send.
    names = system.sender_names
    return {
        "share": str(written.layer.share),
        "field": field_record(written.field),
        "pieces": written.pieces,
        "stores": dict(zip(system.stores, map(rows_record, written.stores()), strict=True)),
        "transmissions": [
            [
                row | {"sender": names[0 if system.centralized else row["sender"]]}
                for row in sent_record(written.sent_for(demand))
            ]
            for demand in demands
        ],
    }
