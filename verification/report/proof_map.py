"""The map of the proof in coordinates. `templates/map.svg.j2` draws it."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate, chain, pairwise

from verification.report.blocks import SIGNS, Entry, MapNode, ProofMap
from verification.report.layout import Place, layered
from verification.report.view import (
    OUTCOMES,
    STANDINGS,
    View,
    reference,
    standing,
    stands_alone,
    tally,
)
from verification.report.wording import one_line

BOX_WIDTH, BOX_HEIGHT = 156, 62
ACROSS, DOWN = 163, 106  # from one box to the next
LEAST_ABREAST = 7  # of the statements that stand alone
LEAST_WIDTH = 440  # for the remarks in the key
MOST_BOXES = 120
ROOM = BOX_WIDTH - 16  # for text


def outline_of(view: View) -> ProofMap | None:
    """A node for each statement, whatever the number of its parts."""
    homes = {id: statement["id"] for statement in view.statements for id in statement["claims"]}
    parts: dict[str | None, list[Entry]] = {}
    for claim in view.claims:
        parts.setdefault(homes.get(view.statement_of(claim["id"])), []).append(claim)

    false = {each["id"] for each in view.false_statements()}
    marked = {"broken": set(homes.values()), "repaired": false}

    def node(statement: Entry) -> MapNode:
        def others(ids: list[str]) -> list[str]:
            found = dict.fromkeys(homes.get(view.statement_of(id)) for id in ids)
            return [id for id in found if id and id != statement["id"]]

        own = parts[statement["id"]]
        derived = [id for part in own for id in part.get("proof", {}).get("premises", [])]
        uses = others([*(id for part in own for id in part["uses"]), *derived])
        steps = [part for part in own if part["role"] == "step"]
        mark = flaw(statement)
        return MapNode(
            reference(statement),
            standing(statement),
            tally(steps, by=standing),
            uses,
            statement["headline"],
            [id for id in others(derived) if _may_derive(statement, view.statement_with[id])],
            mark,
            view.is_amended(statement),
            is_undermined=mark[0] == "broken" and view.is_undermined(statement),
        )

    def flaw(statement: Entry) -> tuple[str, str]:
        """Of what has been repaired, only whole statements that are false are worth a mark."""
        for state, shown in marked.items():
            ids = dict.fromkeys(homes.get(id, "") for id in view.flaws(statement, state))
            if below := [view.by_id[id] for id in ids if id in shown and id != statement["id"]]:
                more = f" +{len(below) - 1}" * (len(below) > 1)
                if state == "broken" and not (
                    stands_alone(statement) or view.is_undermined(statement)
                ):
                    continue  # a proved result lies between them
                verb = "cites" if stands_alone(statement) else "rests on"
                return state, f"{verb} {below[0]['number'] or below[0]['id']}{more}"
        return "", ""

    nodes = [node(statement) for statement in view.statements]
    if len(nodes) < 2 or not any(node.uses or node.steps for node in nodes):
        return None
    kept = _uppermost(nodes)
    shown = [
        replace(n, uses=[id for id in n.uses if id in kept]) for n in nodes if n.ref.id in kept
    ]
    return ProofMap(shown, left_out=len(nodes) - len(shown))


def _may_derive(statement: Entry, premise: Entry) -> bool:
    """Whether its verdict can come from the premise, and not from a correction or another route."""
    if standing(statement) in ("proved", "refuted") or standing(premise) == "refuted":
        return False
    return stands_alone(premise) or not stands_alone(statement)


def _uppermost(nodes: list[MapNode]) -> set[str]:
    """The statements that fit on a map: the main ones, then what they use, layer by layer."""
    uses = {node.ref.id: node.uses for node in nodes}
    used = {id for node in nodes for id in node.uses}
    starts = [node.ref.id for node in nodes if node.headline] or [
        id for id in uses if id not in used
    ]
    pending, kept = starts[:MOST_BOXES], set[str]()
    for id in chain(pending, uses):  # `pending` grows as it is read
        if id not in kept and len(kept) < MOST_BOXES:
            kept.add(id)
            pending += uses[id]
    return kept


@dataclass(frozen=True)
class Box:
    node: MapNode
    x: float
    y: float

    @property
    def name(self) -> str:
        name = _lines(self.node.ref.name or self.node.ref.id, ROOM - 20, 12, "bold", most=1)[0]
        return name + "*" * self.node.is_amended

    @property
    def title(self) -> list[str]:
        return _lines(self.node.ref.title, ROOM, 10.5, "normal", most=2 if self.node.steps else 3)

    @property
    def flaw(self) -> str:
        state, words = self.node.flaw
        return _lines(f"{SIGNS[state]} {words}", ROOM, 10.5, "bold", most=1)[0]

    @property
    def steps_size(self) -> float:
        """The size of type at which the counts of its steps fit."""
        text = " ".join(f"{SIGNS[verdict]}{count} " for verdict, count in self.node.steps.items())
        return min(10.5, ROOM / _width(f"steps {text}", "bold"))


@dataclass(frozen=True)
class Drawing:
    boxes: list[Box]
    arrows: dict[tuple[str, str], str]  # SVG paths, by the ids of the user and the used
    derived: set[tuple[str, str]]  # the arrows along which a statement is derived
    broken: set[str]  # the statements that are false, or rest on one that nothing repairs
    divider: float | None  # below it, the statements that have no arrow
    width: float
    height: float

    @property
    def key(self) -> list[tuple[str, float, float]]:
        """Each standing that occurs, with the left edge and the width of its sample."""
        shown = {word for box in self.boxes for word in (box.node.standing, *box.node.steps)}
        words = [word for word in (*STANDINGS, *OUTCOMES) if word in shown]
        widths = [_width(f"{SIGNS[word]} {word}", "bold") * 10.5 + 14 for word in words]
        edges = accumulate((width + 6 for width in widths), initial=4.0)
        return list(zip(words, edges, widths, strict=False))

    @property
    def full_width(self) -> float:
        _, edge, width = self.key[-1]
        return max(self.width, edge + width + 4, LEAST_WIDTH)


@cache
def _advance(character: str, weight: str) -> float:
    """In ems, in DejaVu Sans: no common font is wider by more than the margin of a box."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    font = get_font(findfont(FontProperties(family="DejaVu Sans", weight=weight)))
    font.set_size(100, 72)
    is_known = font.get_char_index(ord(character))
    return font.load_char(ord(character)).linearHoriAdvance / 65536 / 100 if is_known else 1.2


def _width(text: str, weight: str) -> float:
    return sum(_advance(character, weight) for character in text)


def _lines(text: str, room: float, size: float, weight: str, most: int) -> list[str]:
    def fits(line: str) -> bool:
        return _width(line, weight) * size <= room

    def cut(line: str) -> str:
        return line if fits(line) else cut(line.removesuffix("…")[:-1].rstrip() + "…")

    lines: list[str] = []
    for word in one_line(text).split():
        if lines and (len(lines) == most or fits(f"{lines[-1]} {word}")):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [cut(line[:200]) for line in lines] or [""]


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
        {(node.ref.id, used) for node in nodes for used in node.derived_from},
        {n.ref.id for n in nodes if n.standing == "refuted" or n.is_undermined},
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
