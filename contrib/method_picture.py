"""Draws the picture of docs/method.md: squares, knots, a patch and a few of its paths."""
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

# The inner nodes of an element of degree 5.
NODES = (0.1175, 0.3574, 0.6426, 0.8825)
PATCH = Rectangle((1, 1), 2, 1).get_bbox()
KNOT = (2, 1 + NODES[1])
ORANGE, BLUE = "#d9661f", "#1f6fb4"


def path_from_knot(random: Any) -> Any:
    """Each jump is to the largest circle in the patch. Returns the places, and those radii."""
    places, radii = [np.array(KNOT)], []
    while True:
        x, y = places[-1]
        radii.append(min(x - PATCH.x0, PATCH.x1 - x, y - PATCH.y0, PATCH.y1 - y))
        if radii[-1] < 0.1 * radii[0]:
            return np.array(places), radii
        angle = random.uniform(0, 2 * np.pi)
        places.append(places[-1] + radii[-1] * np.array([np.cos(angle), np.sin(angle)]))


def draw_grid(axes: Any, size: float) -> None:
    for x in range(5):
        axes.plot([x, x], [0, 3], color="0.5" if 0 < x < 4 else "k", linewidth=1)
    for y in range(4):
        axes.plot([0, 4], [y, y], color="0.5" if 0 < y < 3 else "k", linewidth=1)
    knots = [(i + s, j + 0.) for i in range(4) for j in (1, 2) for s in (0, *NODES) if i + s > 0]
    knots += [(i, j + s) for i in (1, 2, 3) for j in range(3) for s in NODES]
    axes.scatter(*zip(*knots), s=size, color="0.25", zorder=3)
    axes.add_patch(Rectangle(PATCH.p0, PATCH.width, PATCH.height, color="#fdebd3"))
    axes.scatter(*KNOT, s=4 * size, color=ORANGE, zorder=5)
    axes.set(aspect="equal")
    axes.axis("off")


def label(axes: Any, words: str, at: Any, place: tuple[float, float]) -> None:
    axes.annotate(words, at, place, ha="center", zorder=6,
                  arrowprops={"arrowstyle": "-", "color": "0.3", "linewidth": 0.8},
                  bbox={"facecolor": "white", "edgecolor": "none", "pad": 1})


def method_picture() -> Figure:
    figure = Figure(figsize=(11, 3.7), layout="constrained")
    whole, close = figure.subplots(1, 2, width_ratios=(1, 1.35))
    draw_grid(whole, 9)
    whole.text(0.5, 2.5, "a square", ha="center", va="center")
    whole.text(1.5, 1.7, "its patch", ha="center", va="center", color=ORANGE)
    label(whole, "a knot", KNOT, (2.55, 1.6))
    label(whole, "a wall", (4, 0.75), (3.55, 0.4))

    draw_grid(close, 22)
    close.set(xlim=(0.85, 3.15), ylim=(0.75, 2.25))
    random = np.random.default_rng(4)
    paths = [path_from_knot(random) for _ in range(9)]
    reaches = [(len(places) < 7) * abs(places[-1][0] - KNOT[0]) for places, _ in paths]
    shown, radii = paths[np.argmax(reaches)]
    for places, _ in paths:
        is_shown = places is shown
        close.plot(*places.T, ".-", color=BLUE, alpha=1 if is_shown else 0.3,
                   linewidth=2 if is_shown else 1)
        close.plot(*places[-1], "s", color=BLUE, markersize=5)
    for place, radius in zip(shown, radii[:-1]):
        close.add_patch(Circle(place, radius, fill=False, edgecolor=BLUE, linestyle=":"))
    label(close, "a path, from circle to circle", shown[1:3].mean(axis=0), (2.5, 2.12))
    label(close, "where paths end gives the knot's row", shown[-1], (2.5, 0.84))
    return figure
