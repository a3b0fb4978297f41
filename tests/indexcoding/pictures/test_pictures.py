import cmath
import csv
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import networkx
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

import indexcoding as ic
from indexcoding.pictures.ring import Ring
from indexcoding.pictures.scene import PALETTE
from indexcoding.pictures.subject import Subject
from indexcoding.pictures.views import VIEWS, build_scene

from helpers import HOSTILE, cyclic, from_side_information, hostile_instance, needs, rename_workers

SHOWN = HOSTILE[:-1]


@pytest.fixture(scope="module")
def scheme_c():
    return ic.solve(cyclic([5], 2), "scheme-c")


@pytest.fixture(scope="module")
def hostile():
    return ic.solve(hostile_instance(), "fractional-clique-cover")


def texts_of(axes):
    return [text.get_text() for text in axes.texts]


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 0, done.stdout[-1500:] + done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("cycles", "storage", "solver", "view"),
    [
        *(([5], 2, "scheme-c", view) for view in VIEWS),
        ([6], 3, "clique-cover", "auto"),
        ([4], 2, "scheme-b", "graph"),
        ([1, 2, 3], 2, "unconventional-cover", "auto"),
    ],
)
@pytest.mark.sampled(6)
def test_no_labels_overlap(cycles, storage, solver, view):
    figure = Figure(figsize=(9, 9), dpi=200)
    renderer = FigureCanvasAgg(figure).get_renderer()
    axes = ic.draw(ic.solve(cyclic(cycles, storage), solver), view=view, ax=figure.add_subplot())
    boxes = [
        (text.get_text(), text.get_window_extent(renderer))
        for text in axes.texts
        if text.get_text()
    ]
    assert len(boxes) > 5
    assert not [(a, b) for (a, box), (b, other) in combinations(boxes, 2) if box.overlaps(other)]
    drawn = Bbox.union([box for _, box in boxes])
    assert figure.bbox.contains(*drawn.min)
    assert figure.bbox.contains(*drawn.max)


def test_the_legend_states_the_convention_and_each_triple_names_its_senders(scheme_c):
    texts = texts_of(ic.draw(scheme_c, ax=Figure().add_subplot()))
    assert "a → b means that the worker who wants b stores a" in texts
    assert r"$F_{1,\{2,3\}}$" in texts
    marks = [text for text in texts if len(text) == 3 and text[1] == ","]
    assert sorted(marks) == sorted(
        ",".join(sorted(str(row.sender + 1) for row in block.transmissions))
        for block in scheme_c.code.blocks
    )


def rows_of(scene):
    rows = {}
    for text in sorted(scene.texts, key=lambda text: text.at.real):
        rows.setdefault(text.at.imag, []).append(text.text)
    return [" ".join(rows[height]) for height in sorted(rows, reverse=True)]


@pytest.mark.parametrize(
    ("instance", "solver"),
    [
        (from_side_information([[1], [2], [0], [4], [5], [3]]), "partial-clique"),
        (ic.catalogue("cycle", 5), "fractional-clique-cover"),
        (cyclic([3], 2), "scheme-b"),
    ],
)
def test_a_small_code_can_be_read_off_its_graph(instance, solver):
    code = ic.solve(instance, solver).code
    scene = build_scene(Subject(instance, code), "graph")
    printed = [line.strip() for line in ic.format_transmissions(code).splitlines()]
    sums = [line for line in printed if " sends " in line]
    rows = [row for row in rows_of(scene) if " sends " in row]
    assert len(rows) == len(sums) > 2
    assert all(sent in row for sent, row in zip(sums, rows, strict=True))
    assert ("block 1" in rows[1] + rows[2]) == (len(instance.senders) == 1)
    low = min(dot.at.imag for dot in scene.dots[: len(instance.messages)]) - 0.1
    drawn, samples = (
        {(x.colour, x.width, x.arrow) for x in scene.lines if (x.start.imag < low) == is_sample}
        for is_sample in (False, True)
    )
    assert set() < samples <= drawn


def test_a_larger_code_lists_only_a_chosen_block(scheme_c):
    for block, count in ((None, 0), (3, 2)):
        scene = build_scene(Subject(scheme_c.code.instance, scheme_c.code, block=block), "graph")
        assert sum(" sends " in row for row in rows_of(scene)) == count


@pytest.mark.parametrize("reverse", [False, True])
def test_arrows_follow_the_convention_and_mutual_arcs_are_one_line(reverse):
    subject = Subject(from_side_information([[1], [0], [0]]), reverse=reverse)
    ring, lines = Ring(subject), build_scene(subject, "graph").lines

    def node(point):
        return [i for i in range(3) if abs(ring.position(i) - point) < 0.15]

    drawn = [(*node(line.start), *node(line.end), line.arrow) for line in lines if node(line.start)]
    assert drawn == [(2, 0, True) if reverse else (0, 2, True), (0, 1, False)]


def test_turning_the_cycle_turns_the_picture_however_workers_are_numbered():
    shuffle = rename_workers(ic.Shuffle.from_cycles([6]), [3, 0, 5, 1, 2, 4])
    ring = Ring(Subject(ic.shuffle_instance(shuffle, 3)))
    turned = {
        i: min(
            ring.directions,
            key=lambda j: abs(ring.directions[j] - at * cmath.rect(1, cmath.tau / 6)),
        )
        for i, at in ring.directions.items()
    }
    one_way = ring.edges[1]
    assert {(turned[a], turned[b]) for a, b in one_way} == set(one_way)


# Machado, Oliveira and Fernandes's matrices for full protanopia, deuteranopia and tritanopia.
@pytest.mark.parametrize(
    "vision",
    [
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ],
)
def test_colours_stay_apart_for_colour_blind_readers(vision):
    linear = (np.array([list(bytes.fromhex(colour[1:])) for colour in PALETTE]) / 255) ** 2.2
    seen = (linear @ np.transpose(vision)).clip(0, 1) ** (1 / 2.2)
    assert min(np.linalg.norm(a - b) for a, b in combinations(seen, 2)) > 0.15


def test_a_dense_graph_gets_a_summary_and_says_so(cli):
    assert "A summary: 160 messages" in cli("draw -K 8 -M 4 --out a.png").out


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf", "tex", "tikz", "dot", "graphml", "csv"])
@pytest.mark.sampled(4)
def test_the_same_input_gives_the_same_file(cli, tmp_path, suffix):
    cli("solve -K 4 -M 2 --solver scheme-c --out c.json")
    assert [cli(f"draw c.json --out {name}.{suffix}").code for name in "ab"] == [0, 0]
    assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(
    "problem", ["--cycles 1,1 -M 1", "-K 3 -q 2 -M 3 --random 1", "-K 2 -M 1 --centralized"]
)
def test_each_view_copes_with_odd_shuffles(cli, problem, view):
    result = cli(f"draw {problem} --solver uncoded --view {view} --out a.tikz")
    assert result.code == 0 or (view, "no block" in result.err) == ("block", True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-K 4 -M 2 --out a.doc", ".png"),
        ("-K 4 -M 2 --view x --out a.png", "Choose from"),
        ("-K 4 -M 2 --view matrix --out a.png", "Name a solver"),
        ("-K 4 -M 2 --worker 5 --out a.png", "1 to 4"),
        ("-K 4 -M 2 --solver scheme-b --block 99 --out a.png", "no block 99"),
        ("-K 4 -M 2 --view storage --out a.dot", "graph or mutual"),
        ("-K 10 -M 5 --view graph --out a.png", "limit is 400"),
        ("-K 10 -M 5 --out a.html", "limit is 400"),
    ],
)
def test_bad_drawing_options(cli, tmp_path, options, cause):
    cli(f"draw {options}").assert_refused(cause)
    assert not list(tmp_path.iterdir())


@needs("pdflatex", "pdftotext")
@pytest.mark.parametrize("view", [*VIEWS, "transmissions"])
@pytest.mark.sampled(9)
def test_latex_compiles_to_one_page_and_names_stay_text(scheme_c, hostile, tmp_path, view):
    for item in [scheme_c] if view == "shuffle" else [scheme_c, hostile]:
        ic.export(item, tmp_path / "a.tex", view=view)
        assert "(1 page" in run(
            "pdflatex", "-halt-on-error", "-no-shell-escape", "a.tex", cwd=tmp_path
        )
    if view in ("graph", "transmissions"):
        printed = run("pdftotext", "a.pdf", "-", cwd=tmp_path).replace(" ", "")
        assert all(name.replace(" ", "") in printed for name in HOSTILE[:5])


@needs("pdflatex")
def test_a_comparison_as_latex_and_csv(cli, tmp_path):
    for suffix in ("tex", "csv"):
        cli(f"compare -K 5 -M 3 --solver scheme-b,scheme-c,centralized-optimal --out c.{suffix}")
    assert "Overfull" not in run("pdflatex", "-halt-on-error", "c.tex", cwd=tmp_path)
    rows = list(csv.DictReader((tmp_path / "c.csv").read_text().splitlines()))
    assert [(row["kind"], row["solver"], row["load"]) for row in rows[:5]] == [
        ("code", "scheme-b", "5/6"),
        ("code", "scheme-c", ""),
        ("centralized code", "centralized-optimal", "2/3"),
        ("lower bound", "best", "5/6"),
        ("worst-case formula", "converse", "5/6"),
    ]


@needs("dot")
def test_dot_renders_and_names_stay_text(scheme_c, hostile, tmp_path):
    for item, expected in [(scheme_c, ["F_{1,{2,3}}", "2,4"]), (hostile, SHOWN)]:
        ic.export(item, tmp_path / "a.dot")
        picture = ElementTree.fromstring(run("dot", "-Tsvg", "a.dot", cwd=tmp_path))
        assert set(expected) <= {text.text for text in picture.iterfind(".//{*}text")}


@pytest.mark.parametrize("view", [view for view in VIEWS if view != "shuffle"])
def test_names_stay_text_in_images(hostile, tmp_path, view):
    axes = ic.draw(hostile, tmp_path / "a.svg", view=view)
    assert not any(text.get_parse_math() for text in axes.texts)
    assert any(HOSTILE[0] in text for text in texts_of(axes))
    assert not list(ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}b"))


def test_names_stay_text_in_graphml_csv_notebooks_and_the_terminal(cli, hostile, tmp_path):
    ic.export(hostile, "a.graphml")
    graph = networkx.read_graphml("a.graphml")
    assert [name for _, name in graph.nodes(data="name")][:-1] == SHOWN
    assert graph.number_of_edges() == 14
    ic.export(ic.solve(hostile_instance(), "uncoded"), "a.csv")
    cells = [
        cell
        for row in csv.reader((tmp_path / "a.csv").read_text("utf-8").splitlines())
        for cell in row
    ]
    assert "'=1+1" in cells
    assert not any(cell.startswith("=") for cell in cells)
    named = ic.compare(hostile_instance(), [ic.Solver(HOSTILE[0], lambda _: hostile.code)])
    for item in (hostile, hostile_instance(), named):
        assert "&lt;/script&gt;&lt;b&gt;" in item._repr_html_()
        assert HOSTILE[0] not in item._repr_html_()
    ic.save(hostile_instance(), "a.json")
    printed = cli("solve a.json --solver uncoded").out
    assert all(name in printed for name in SHOWN)


def test_a_region_shows_control_characters_as_escapes(cli, tmp_path):
    names = ["a\x1b[31m", "b\x07\u202e"]
    receivers = [ic.Receiver(name, [1 - i], [i]) for i, name in enumerate(names)]
    ic.save(ic.Instance(map(ic.Message, names), receivers), "problem.json")
    run = cli("region problem.json --effort 1 --out region.svg")
    for text in (run.out + run.err, (tmp_path / "region.svg").read_text()):
        assert r"(a\x1b[31m|b\x07\u202e)" in text
        assert text.replace("\n", "").isprintable()
