"""Everything that the page shows, worked out here so that its script only displays it."""

from collections import defaultdict
from dataclasses import asdict

from indexcoding.pictures.ring import Ring
from indexcoding.pictures.scene import Point, colour_of, shortened, tint
from indexcoding.pictures.subject import Subject
from indexcoding.pictures.views.graph import MAX_DRAWN_MESSAGES, checked_ring
from indexcoding.studies.compare import Comparison
from indexcoding.text.escaping import printable
from indexcoding.text.transmissions import format_sum, sender_title, symbol_names
from shuffle_to_graph.digraph import arc_count
from solvers.codes.code import Block, Code
from solvers.codes.decoding import Decoding, decodings, listeners

# Past these, the page is slow to open and to pan in a browser.
MAX_PAGE_TERMS = 30_000
MAX_PAGE_ARCS = 3_000

# The ring is laid out in inches; at this scale its labels keep their proportions.
_PIXELS_PER_INCH = 135

Json = dict[str, object]


def page_content(comparison: Comparison, *, reverse: bool) -> tuple[Json, list[str]]:
    """The graphs (one for each placement in use), the codes and the tables."""
    instances, codes, notes = [comparison.instance], [], []
    graphs = [_graph(checked_ring(Subject(comparison.instance, reverse=reverse)))]
    for row in comparison.rows:
        if row.result is None:
            continue
        code = row.result.code
        terms = sum(len(terms) for block in code.blocks for _, terms in block.transmissions)
        if terms > MAX_PAGE_TERMS or len(code.instance.messages) > MAX_DRAWN_MESSAGES:
            notes.append(
                f"{row.solver} is in the table only: its code is past the page's limit of "
                f"{MAX_PAGE_TERMS:,} terms or {MAX_DRAWN_MESSAGES} messages."
            )
            continue
        if code.instance not in instances:
            instances.append(code.instance)
            graphs.append(_graph(Ring(Subject(code.instance, reverse=reverse))))
        about = {"solver": printable(row.solver), "summary": printable(str(row.result))}
        codes.append(about | {"graph": instances.index(code.instance)} | _code(code))
    tables = [asdict(table) for table in comparison.tables()]
    # The page opens on the first code that does any coding under the placement asked for.
    plain = [code["solver"] == "uncoded" or code["graph"] != 0 for code in codes]
    opening = plain.index(False) if False in plain else 0
    content: Json = {"graphs": graphs, "codes": codes, "tables": tables, "opening": opening}
    return content | {"notes": notes}, notes


def _pixels(point: Point) -> Json:
    return {"x": round(point.real * _PIXELS_PER_INCH), "y": round(-point.imag * _PIXELS_PER_INCH)}


def _graph(ring: Ring) -> Json:
    subject, instance = ring.subject, ring.subject.instance
    messages = [
        {
            "name": subject.label(i),
            "colour": subject.colour(i),
            "position": _pixels(ring.position(i)),
            "outwards": [round(ring.directions[i].real, 4), round(-ring.directions[i].imag, 4)],
        }
        for i in range(len(instance.messages))
    ]
    # Parties stand outside the labels: a receiver by what it wants, and the others in rows below.
    outside = (
        ring.radius
        + 0.55
        + 0.055 * max((len(subject.label(i)) for i in ring.directions), default=0)
    )
    spare = (
        complex(n % 6 * 1.4 - 3.5 * (n > 0), -outside - 0.6 - n // 6 * 0.5) for n in range(10**6)
    )
    parties = []
    for k, receiver in enumerate(instance.receivers):
        towards = sum(ring.directions[i] for i in receiver.wants)
        alone = all(instance.wanted_by[i] == (k,) for i in receiver.wants) and abs(towards) > 1e-6
        at = towards / abs(towards) * outside if alone else next(spare)
        lists = {"has": sorted(receiver.has), "wants": sorted(receiver.wants)}
        parties.append(_party(subject.receiver_title(k), k, at) | lists)
    same = {(receiver.name, receiver.has): k for k, receiver in enumerate(instance.receivers)}
    senders = []
    for j, sender in enumerate(instance.senders):
        senders.append(same.get((sender.name, sender.has), len(parties)))
        if senders[-1] == len(parties):
            parties.append(_party(shortened(sender_title(instance, j)), j, next(spare)))
    arcs = arc_count(instance)
    mutual, one_way = ring.edges
    return {
        "title": subject.titles(),
        "legend": f"{subject.convention}; a plain line is a mutual pair. {arcs:,} arcs in all.",
        "upright": ring.upright,
        "messages": messages,
        "parties": parties,
        "senders": senders,
        "mutual": mutual if len(mutual) <= MAX_PAGE_ARCS else None,
        "oneWay": one_way if len(one_way) <= MAX_PAGE_ARCS else None,
    }


def _party(title: str, index: int, at: Point) -> Json:
    colour = colour_of(index)
    return {"title": title, "colour": colour, "fill": tint(colour), "position": _pixels(at)}


def _code(code: Code) -> Json:
    instance = code.instance
    sent: list[Json] = []
    steps: dict[int, list[Json]] = defaultdict(list)
    for block, raw_names in zip(code.blocks, symbol_names(code), strict=True):
        names = list(map(printable, raw_names))
        for k in listeners(instance, block):
            ways = sorted(
                decodings(block, instance.receivers[k]), key=lambda w: len(w.transmissions)
            )
            steps[k] += [_step(block, names, way, len(sent)) for way in ways]
        sent += [
            {
                "sender": sender,
                "sum": format_sum(block, terms, names),
                "about": f"size {block.symbol_size}, {block.field}",
                "messages": sorted({block.symbols[i] for i, factor in terms if factor}),
            }
            for sender, terms in block.transmissions
        ]
    return {"transmissions": sent, "steps": steps}


def _step(block: Block, names: list[str], way: Decoding, first_row: int) -> Json:
    rows = [f"T{first_row + row + 1}" for row in range(len(block.transmissions))]
    taken = format_sum(block, way.transmissions, rows)
    total = format_sum(block, ((way.symbol, 1), *way.stored), names)
    stored = format_sum(block, way.stored, names)
    rest = f" It stores {stored} and removes that, which leaves {names[way.symbol]}."
    return {
        "text": f"Take {taken} = {total}.{rest if way.stored else ''}",
        "target": block.symbols[way.symbol],
        "stored": sorted({block.symbols[i] for i, _ in way.stored}),
        "rows": [first_row + row for row, _ in way.transmissions],
    }
