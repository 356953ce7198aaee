"""Where the marks of plots and heatmaps go. `templates/plots.svg.j2` draws them.

A report has hundreds of panels, and a matplotlib figure takes a tenth of a second and 20 kB each.
So matplotlib chooses ticks and colours, and a small template does the drawing.
"""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from verification.report.blocks import Entry, Picture
from verification.report.wording import number, one_line, unbroken

WIDTH, LEFT, RIGHT = 340, 56, 320  # of a panel, and of the frame in it
FRAME_HEIGHT = 170
LINE_HEIGHT = 14
COLOURS = ("#0b63a5", "#c8500a", "#00835f", "#a8498b", "#8a6d00", "#3a9fd6", "#444444")
SHAPES = ("circle", "square", "triangle", "diamond", "wedge")
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

Tick = tuple[float, str]  # position and label


@dataclass(frozen=True)
class DrawnSeries:
    """One series, in the coordinates of its panel."""

    label: str
    style: str
    colour: str
    shape: str
    runs: list[list[tuple[float, float]]]  # a missing value interrupts the line
    bars: list[tuple[float, float, float]]  # x, and the y of both ends of an interval
    legend: tuple[float, float]


@dataclass(frozen=True)
class Patch:
    x: float
    y: float
    width: float
    height: float
    colour: str
    value: str = ""


@dataclass(frozen=True, kw_only=True)
class Panel:
    title: list[str]
    top: float
    height: float
    x_label: str
    y_label: str
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    traces: list[DrawnSeries] = field(default_factory=list)
    patches: list[Patch] = field(default_factory=list)
    scale_label: str = ""  # of a heatmap's colours
    scale_ticks: list[Tick] = field(default_factory=list)
    boundary: str = ""  # an SVG path between the cells on either side of a heatmap's threshold


class Axis:
    """Maps the values that it can show to positions from `start` to `stop`."""

    def __init__(
        self, values: Iterable[float | None], is_log: bool, start: float, stop: float
    ) -> None:
        self.is_log, self.start, self.stop = is_log, start, stop
        shown = [self._scaled(value) for value in values if self.shows(value)] or [0.0]
        low, high = min(shown), max(shown)
        # A flat series on a log axis must look flat, so that axis spans a factor of 2 at least.
        least = math.log10(2) if is_log else 1e-6 * abs(high) if high > low else abs(high) or 1
        half = max(high - low, least) * 0.56
        self.low, self.high = (low + high) / 2 - half, (low + high) / 2 + half

    def shows(self, value: float | None) -> bool:
        return value is not None and (value > 0 or not self.is_log)

    def _scaled(self, value: float | None) -> float:
        assert value is not None
        return math.log10(value) if self.is_log else value

    def __call__(self, value: float | None) -> float:
        part = (self._scaled(value) - self.low) / (self.high - self.low)
        return round(self.start + part * (self.stop - self.start), 1)

    def _within(self, values: Iterable[float]) -> list[float]:
        return [v for v in values if self.shows(v) and self.low <= self._scaled(v) <= self.high]

    def ticks(self) -> list[Tick]:
        if not self.is_log:
            values = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(self.low, self.high)
            return [(self(v), number(round(v, 12))) for v in self._within(map(float, values))]
        decades = range(math.floor(self.low), min(308, math.ceil(self.high) + 1))
        for multiples in ((1,), (1, 3), (1, 2, 5), (1, 1.5, 2, 3, 5, 7)):
            ticks = self._within(m * 10.0**decade for decade in decades for m in multiples)
            if len(ticks) >= 3:
                break
        as_powers = not all(1e-3 <= tick <= 1e5 for tick in ticks)
        thinned = ticks[:: len(ticks) // 7 + 1]
        return [(self(tick), _power(tick) if as_powers else number(tick)) for tick in thinned]


def _power(value: float) -> str:
    """
    >>> _power(1e-4), _power(3e6)
    ('10⁻⁴', '3·10⁶')
    """
    mantissa, exponent = f"{value:.1e}".split("e")
    power = f"{float(mantissa):g}·10{str(int(exponent)).translate(SUPERSCRIPTS)}"
    return power.removeprefix("1·")


def panels(picture: Picture) -> list[Panel]:
    exhibits = [*picture.plots, *picture.heatmaps]
    titles = [textwrap.wrap(unbroken(exhibit["title"]), 50) for exhibit in exhibits]
    top = 12 + LINE_HEIGHT * max(map(len, titles))  # the same for all, so that the frames line up
    shades = [
        v for each in picture.heatmaps for row in each["values"] for v in row if v is not None
    ]
    scale = (min(shades, default=0), max(shades, default=1))
    return [
        _plot(exhibit, title, top) if "series" in exhibit else _heatmap(exhibit, title, top, scale)
        for exhibit, title in zip(exhibits, titles, strict=True)
    ]


def _plot(plot: Entry, title: list[str], top: float) -> Panel:
    series, bottom = plot["series"], top + FRAME_HEIGHT
    heights = (y for each in series for part in ("y", "low", "high") for y in each.get(part) or ())
    across = Axis((x for each in series for x in each["x"]), plot["log_x"], LEFT, RIGHT)
    up = Axis(heights, plot["log_y"], bottom, top)
    labels = [one_line(each["label"]) for each in series]
    places = _legend(labels, bottom + 48)
    traces = [
        DrawnSeries(
            labels[index],
            each["style"],
            COLOURS[index % len(COLOURS)],
            SHAPES[index % len(SHAPES)],
            _runs(each, across, up),
            _bars(each, across, up),
            places[index],
        )
        for index, each in enumerate(series)
    ]
    return Panel(
        title=title,
        top=top,
        height=max([bottom + 34, *(y for _, y in places)]) + 12,
        x_label=one_line(plot["x_label"]),
        y_label=one_line(plot["y_label"]),
        x_ticks=across.ticks(),
        y_ticks=up.ticks(),
        traces=traces,
    )


def _runs(series: Entry, across: Axis, up: Axis) -> list[list[tuple[float, float]]]:
    runs: list[list[tuple[float, float]]] = [[]]
    for x, y in zip(series["x"], series["y"], strict=False):
        if across.shows(x) and up.shows(y):
            runs[-1].append((across(x), up(y)))
        else:
            runs.append([])
    return [run for run in runs if run]


def _bars(series: Entry, across: Axis, up: Axis) -> list[tuple[float, float, float]]:
    """An end that the axis cannot show is drawn to the frame."""
    ends = zip(series["x"], series.get("low") or (), series.get("high") or (), strict=False)
    return [
        (across(x), up(low) if up.shows(low) else up.start, up(high) if up.shows(high) else up.stop)
        for x, low, high in ends
        if across.shows(x) and (up.shows(low) or up.shows(high))
    ]


def _legend(labels: Sequence[str], y: float) -> list[tuple[float, float]]:
    """The place of each entry, flowing like words."""
    places, x = [], 12.0
    for label in labels:
        width = 36 + sum(8.2 if character.isupper() else 5.5 for character in label)
        if x > 12 and x + width > WIDTH:
            x, y = 12.0, y + LINE_HEIGHT
        places.append((round(x, 1), y))
        x += width
    return places


def _heatmap(heatmap: Entry, title: list[str], top: float, scale: tuple[float, float]) -> Panel:
    xs, ys, bottom = heatmap["x"], heatmap["y"], top + FRAME_HEIGHT
    width, height = (RIGHT - LEFT) / max(1, len(xs)), FRAME_HEIGHT / max(1, len(ys))
    low, span = scale[0], scale[1] - scale[0] or 1

    def colour(part: float) -> str:
        return to_hex(colormaps["viridis"](float(part)))

    cells = [
        Patch(
            LEFT + j * width,
            bottom - (i + 1) * height,
            width,
            height,
            colour((v - low) / span),
            number(v, 3),
        )
        for i, row in enumerate(heatmap["values"])
        for j, v in enumerate(row)
        if v is not None
    ]
    step = (RIGHT - LEFT) / 30
    bar = [Patch(LEFT + k * step, bottom + 42, step, 8, colour((k + 0.5) / 30)) for k in range(30)]
    threshold, boundary = heatmap.get("threshold"), ""
    if threshold is not None and low <= threshold <= low + span:
        on_bar = LEFT + (threshold - low) / span * (RIGHT - LEFT)
        boundary = _boundary(heatmap, bottom, width, height) + f"M{on_bar:.1f} {bottom + 40}v12"
    return Panel(
        boundary=boundary,
        title=title,
        top=top,
        height=bottom + 86,
        x_label=one_line(heatmap["x_label"]),
        y_label=one_line(heatmap["y_label"]),
        x_ticks=_cell_ticks(xs, LEFT, width),
        y_ticks=_cell_ticks(ys, bottom, -height),
        patches=cells + bar,
        scale_label=one_line(heatmap["value_label"]),
        scale_ticks=[(LEFT + k * 15 * step, number(low + k * span / 2, 2)) for k in range(3)],
    )


def _boundary(heatmap: Entry, bottom: float, width: float, height: float) -> str:
    is_above = {
        (i, j): value > heatmap["threshold"]
        for i, row in enumerate(heatmap["values"])
        for j, value in enumerate(row)
        if value is not None
    }
    edges = []
    for (i, j), side in is_above.items():
        corner = f"M{LEFT + (j + 1) * width:.1f} {bottom - (i + 1) * height:.1f}"
        if is_above.get((i, j + 1), side) != side:
            edges.append(f"{corner}v{height:.1f}")
        if is_above.get((i + 1, j), side) != side:
            edges.append(f"{corner}h{-width:.1f}")
    return "".join(edges)


def _cell_ticks(values: Sequence[float], start: float, step: float) -> list[Tick]:
    ticks = [(round(start + (k + 0.5) * step, 1), number(v, 3)) for k, v in enumerate(values)]
    return ticks[:: len(ticks) // 9 + 1]
