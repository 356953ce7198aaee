"""The map of the proof in coordinates. `templates/map.svg.j2` draws it."""

import textwrap
from dataclasses import dataclass
from itertools import pairwise

from verification.report.blocks import SIGNS, Node, ProofMap
from verification.report.layout import Place, layered
from verification.report.wording import one_line

BOX_WIDTH, BOX_HEIGHT = 144, 62
ACROSS, DOWN = 152, 106  # from one box to the next
LEAST_ABREAST = 7  # of the statements that stand alone


@dataclass(frozen=True)
class Box:
    node: Node
    x: float
    y: float

    @property
    def name(self) -> str:
        return _lines(self.node.ref.name or self.node.ref.id, width=18, most=1)[0]

    @property
    def title(self) -> list[str]:
        return _lines(self.node.ref.title, width=25, most=2 if self.node.steps else 3)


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


def _lines(text: str, width: int, most: int) -> list[str]:
    return textwrap.wrap(one_line(text), width, max_lines=most, placeholder="…")


def draw(proof_map: ProofMap) -> Drawing:
    nodes = sorted(proof_map.nodes, key=lambda node: not node.headline)
    layout = layered({node.ref.id: node.uses for node in nodes}, ACROSS)
    points = [place for route in layout.routes.values() for place in route]
    alone = [node.ref.id for node in nodes if node.ref.id not in layout.places]
    layers = max((layer + 1 for layer, _ in points), default=0)
    width = max([min(LEAST_ABREAST, len(alone)) * ACROSS, *(x + ACROSS / 2 for _, x in points)])
    tops = {id: (x, layer * DOWN) for id, (layer, x) in layout.places.items()}
    for index, id in enumerate(alone):
        row, column = divmod(index, max(1, int(width // ACROSS)))
        tops[id] = ((column + 0.5) * ACROSS, layers * DOWN + row * (BOX_HEIGHT + 8))
    boxes = [Box(n, tops[n.ref.id][0] - BOX_WIDTH / 2, tops[n.ref.id][1]) for n in nodes]
    return Drawing(
        boxes,
        {edge: _arrow(route) for edge, route in layout.routes.items()},
        divider=layers * DOWN - 8 if layers and alone else None,
        width=width,
        height=max(box.y for box in boxes) + BOX_HEIGHT + 4,
    )


def _arrow(route: list[Place]) -> str:
    """From the user down to what it uses: curved between layers, and straight through them."""
    (first, start), bend = route[0], (DOWN - BOX_HEIGHT) // 2
    curves = [
        f"V{y - 2 * bend}C{x} {y - bend} {next_x} {y - bend - 6} {next_x} {y - 6}"
        for (_, x), (layer, next_x) in pairwise(route)
        for y in [layer * DOWN]
    ]
    return f"M{start} {first * DOWN + BOX_HEIGHT}{''.join(curves)}v5"
