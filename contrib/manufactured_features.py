"""Narrow features for a manufactured problem: wells, strips, layers and singular points."""
import math
import random
from dataclasses import dataclass
from typing import Any

import sympy

Expression = Any
Point = tuple[float, float]
symbolic: Any = sympy
X, Y = symbolic.symbols("X Y")

KINDS = ("well", "smooth well", "peak", "strip", "ring", "layer", "skin", "singular point",
         "barrier", "absorber")


@dataclass
class Feature:
    kind: str
    solution: Expression
    probes: list[Point]
    diffusion_factor: Expression = 1
    reaction_per_diffusion: Expression = 0


def draw_feature(chance: random.Random, centre: Point, left: int) -> Feature:
    """One of size about 1, at that point, or a skin on the domain's left end."""
    def decades(low: float, high: float) -> float:
        return float(f"{10 ** chance.uniform(low, high):.2g}")

    kind = chance.choice(KINDS)
    x, y = X - centre[0], Y - centre[1]
    squared = x**2 + y**2
    is_oblique = chance.random() < 0.4
    angle = chance.uniform(0, math.pi)
    normal = ((round(math.cos(angle), 3), round(math.sin(angle), 3)) if is_oblique
              else chance.choice([(1, 0), (0, 1)]))
    across = normal[0] * x + normal[1] * y
    is_round = kind in ("well", "smooth well", "peak", "singular point", "absorber")
    width = decades(-6 if is_round else -3 if is_oblique or kind == "ring" else -5, -1.7)
    probes = [(centre[0] + step * width * normal[0], centre[1] + step * width * normal[1])
              for step in (0, 0.5, -1, 3, 30)]

    def kinked(s: Expression) -> Expression:
        return symbolic.Piecewise((s, s < -width), (-(s**2 / width + width) / 2, s < width),
                                  (-s, True))

    def feature(solution: Expression, **terms: Expression) -> Feature:
        slant = "oblique " if is_oblique and kind in ("strip", "layer", "barrier") else ""
        return Feature(f"{slant}{kind} {width:g}", solution, probes, **terms)

    well = symbolic.Piecewise(((1 - squared / width**2) / 2 - math.log(width), squared < width**2),
                              (-symbolic.log(squared) / 2, True)) / 6
    if kind == "well":
        return feature(well)
    if kind == "smooth well":
        return feature(-symbolic.log(squared + width**2) / 12)
    if kind == "peak":
        return feature(symbolic.exp(-squared / width**2))
    if kind == "strip":
        return feature(kinked(across))
    if kind == "ring":
        radius = decades(-1.5, -0.6)
        return feature(kinked(((x - radius)**2 + y**2 - radius**2) / (2 * radius)))
    if kind == "layer":
        return feature(symbolic.tanh(across / width))
    if kind == "skin":
        probes = [(left + step * width, centre[1]) for step in (0, 0.5, 3, 30)]
        # With floats, SymPy would split the exponential into factors that under- and overflow.
        return feature(symbolic.exp((left - X) / symbolic.Rational(str(width))),
                       reaction_per_diffusion=1 / width**2)
    if kind == "singular point":
        probes = probes[1:]
        return feature(squared**(round(chance.uniform(0.3, 1.8), 2) / 2))
    if kind == "barrier":
        return feature(across + symbolic.atan(across / width) / 3,
                       diffusion_factor=1 / (1 + width / (width**2 + across**2) / 3))
    return feature(-well, reaction_per_diffusion=symbolic.Piecewise(
        (1 / width**2, squared < width**2), (0, True)))
