"""The digraph for other programs: Graphviz's DOT, and GraphML."""

import json
from collections import defaultdict

from indexcoding.files.instances import instance_record
from indexcoding.pictures.scene import colour_of, tint
from indexcoding.pictures.subject import Subject
from indexcoding.pictures.views.graph import checked_ring
from indexcoding.text.escaping import dot_string, printable
from shuffle_to_graph.digraph import CONVENTION, REVERSE_CONVENTION, to_networkx


def dot_text(subject: Subject, *, one_way: bool) -> str:
    """The ring, with positions fixed for ``neato``. A mutual pair is one edge without heads."""
    ring = checked_ring(subject)
    mutual, single = ring.edges
    lines = [
        *subject.titles(),
        subject.convention,
        "plain line: mutual arcs; white node: a block's senders",
    ]
    caption = ' + "\\n" + '.join(map(dot_string, lines))
    # Names sit inside the nodes here, which takes a wider ring.
    longest = max((len(subject.label(i)) for i in ring.directions), default=0)
    scale = max(1.3, len(ring.directions) * (0.3 + 0.085 * longest) / (4.5 * ring.radius))

    def pinned(point: complex) -> str:
        return f'pos="{point.real * scale:.3f},{point.imag * scale:.3f}!"'

    lines = [
        "digraph side_information {",
        f"graph [layout=neato, outputorder=edgesfirst, label={caption}];",
        *(f"{key}={_joined(value)};" for key, value in _whole_problem(subject).items()),
        'node [shape=box, style="rounded,filled", fontsize=11, height=0.3, width=0.3];',
    ]
    for i in sorted(ring.directions):
        label, fill = dot_string(subject.instance.messages[i].name), tint(subject.colour(i))
        lines.append(f'm{i} [label={label}, fillcolor="{fill}", {pinned(ring.position(i))}];')
    lines += [f"m{a} -> m{b} [color=gray75, arrowsize=0.6];" for a, b in single if one_way]
    lines += [f"m{a} -> m{b} [dir=none, color=gray35];" for a, b in mutual]
    for n, (mark, at) in enumerate(zip(ring.marks, ring.mark_positions(), strict=True)):
        label, shape = dot_string(mark.label), "ellipse" if mark.is_clique else "box"
        lines.append(
            f"b{n} [label={label}, shape={shape}, style=filled, fillcolor=white, "
            f"class=block, {pinned(at)}];"
        )
        lines += [
            f'b{n} -> m{i} [dir=none, penwidth=2, color="{colour_of(j)}"];' for j, i in mark.links
        ]
    return "\n  ".join(lines) + "\n}\n"


def graphml_text(subject: Subject, *, one_way: bool) -> str:
    """Each arc, with the attributes of ``to_networkx``. Lists are written as JSON."""
    import networkx

    graph = to_networkx(subject.instance, reverse=subject.reverse)
    graph.graph |= _whole_problem(subject)
    blocks = defaultdict(list)
    for number, block in enumerate(subject.code.blocks if subject.code else ()):
        for message in set(block.symbols):
            blocks[message].append(number)
    for node, data in graph.nodes(data=True):
        data |= {key: json.dumps(data[key]) for key in ("wanted_by", "stored_by", "held_by")}
        data |= {"name": printable(data["name"]), "size": str(data["size"])}
        data |= {"colour": subject.colour(node)} | ({"blocks": str(blocks[node])} if blocks else {})
    for a, b, data in graph.edges(data=True):
        data["mutual"] = graph.has_edge(b, a)
    if not one_way:
        graph.remove_edges_from(
            [(a, b) for a, b, mutual in graph.edges(data="mutual") if not mutual]
        )
    return "\n".join(
        ['<?xml version="1.0" encoding="utf-8"?>', *networkx.generate_graphml(graph), ""]
    )


def _whole_problem(subject: Subject) -> dict[str, str]:
    """A digraph shows neither sizes nor senders. With these, it reads back as the same problem."""
    return {
        "convention": REVERSE_CONVENTION if subject.reverse else CONVENTION,
        "instance": json.dumps(instance_record(subject.instance), separators=(",", ":")),
    }


def _joined(text: str) -> str:
    """Graphviz takes strings of up to 16 kB, and any number of them joined."""
    return " +\n    ".join(dot_string(text[at : at + 2000]) for at in range(0, len(text), 2000))
