"""The map of the proof in coordinates. `templates/map.svg.j2` draws it."""

from dataclasses import dataclass
from itertools import pairwise

from verification.report.blocks import SIGNS, Node, ProofMap
from verification.report.layout import Place, layered
from verification.report.wording import one_line

BOX_WIDTH, BOX_HEIGHT = 164, 50
COLUMN, ROW, MARGIN = 208, 58, 8
LEAST_COLUMNS = 5  # for the statements that stand alone


@dataclass(frozen=True)
class Box:
    node: Node
    x: float
    y: float

    @property
    def name(self) -> str:
        return _cut(self.node.ref.name or self.node.ref.id, 19)

    @property
    def title(self) -> str:
        return _cut(self.node.ref.title, 28)


@dataclass(frozen=True)
class Drawing:
    boxes: list[Box]
    arrows: dict[tuple[str, str], str]  # SVG paths, by the ids of the user and the used
    divider: float | None  # below it, the statements that have no arrow
    width: float
    height: float

    @property
    def verdicts(self) -> list[str]:
        """Those that the key must explain."""
        shown = {v for box in self.boxes for v in (box.node.verdict, *box.node.steps)}
        return [verdict for verdict in SIGNS if verdict in shown]


def _cut(text: str, length: int) -> str:
    text = one_line(text)
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


def draw(proof_map: ProofMap) -> Drawing:
    nodes = sorted(proof_map.nodes, key=lambda node: not node.headline)
    layout = layered({node.ref.id: node.uses for node in nodes}, ROW)
    places = dict(layout.places)
    points = [place for route in layout.routes.values() for place in route]
    alone = [node.ref.id for node in nodes if node.ref.id not in places]
    columns = max([min(LEAST_COLUMNS, len(alone)), *(column + 1 for column, _ in points)])
    divider = max(y for _, y in points) + ROW if points and alone else None
    for index, id in enumerate(alone):
        places[id] = (
            index % columns,
            (divider + 12 if divider else 0) + (index // columns + 0.5) * ROW,
        )
    boxes = [
        Box(node, MARGIN + column * COLUMN, y - BOX_HEIGHT / 2)
        for node in nodes
        for column, y in [places[node.ref.id]]
    ]
    return Drawing(
        boxes,
        {edge: _arrow(route) for edge, route in layout.routes.items()},
        divider,
        width=2 * MARGIN + (columns - 1) * COLUMN + BOX_WIDTH,
        height=max(y for _, y in [*places.values(), *points]) + ROW / 2,
    )


def _arrow(route: list[Place]) -> str:
    """From the used, leftwards to its user: curved between columns, and straight through them."""
    (last, start), bend = route[-1], (COLUMN - BOX_WIDTH) / 2
    curves = []
    for (column, y), (_, next_y) in pairwise(reversed(route)):
        x = MARGIN + column * COLUMN
        curves.append(f"H{x}C{x - bend:g} {y} {x - bend:g} {next_y} {x - 2 * bend + 6:g} {next_y}")
    return f"M{MARGIN + last * COLUMN} {start}{''.join(curves)}h-4"
