"""Seeded problems with known solutions, over all shapes, walls, scales and coefficients.

A problem is drawn on the unit square, in X and Y, and is then moved and scaled.
"""
import math
import random
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable

from manufactured_features import X, Y, Expression, Feature, Point, draw_feature, symbolic

ROOT = Path(__file__).resolve().parent.parent
NX, NY = symbolic.symbols("nx ny")


@dataclass
class Problem:
    keys: dict[str, str] = field(default_factory=dict)
    kinds: list[str] = field(default_factory=list)
    tolerance: float = 0
    # In time, for each output time in turn.
    values_at_probes: list[float] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    wells: list[tuple[float, ...]] = field(default_factory=list)
    well_radius: float = 0
    # Of the diffusion.
    unit: float = 1

    def is_beside_well(self, *point: float) -> bool:
        return any(math.dist(point, well) < self.well_radius for well in self.wells)


def as_calls(expression: Expression) -> Expression:
    """With if(condition, a, b) for sympy's pieces."""
    def call(*pieces: Expression) -> Expression:
        value, condition = pieces[0]
        return (value if len(pieces) == 1
                else symbolic.Function("if")(symbolic.Symbol(str(condition)), value,
                                             call(*pieces[1:])))
    return symbolic.sympify(expression).replace(symbolic.Piecewise, call)


def is_in_polygon(ring: list[Point], x: float, y: float) -> bool:
    return sum((b > y) != (d > y) and x < a + (y - b) * (c - a) / (d - b)
               for (a, b), (c, d) in zip(ring, ring[1:] + ring[:1])) % 2 == 1


class Draw:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.problem = Problem()
        self.length = self.decades(-3, 3)
        self.origin = [self.length * self.random.choice([0, 0, self.number(-50, 50)]) for _ in "xy"]

    def number(self, low: float, high: float) -> float:
        return round(self.random.uniform(low, high), 3)

    def decades(self, low: float, high: float) -> float:
        return float(f"{10 ** self.random.uniform(low, high):.2g}")

    def kind(self, of_what: str, *names: str) -> str:
        name = self.random.choice(names)
        self.problem.kinds.append(f"{of_what}: {name}")
        return name

    def wave(self, most: float) -> Expression:
        return symbolic.sin(self.number(-most, most) * X + self.number(-most, most) * Y
                            + self.number(0, 6))

    def text(self, expression: Expression) -> str:
        return re.sub(r"\b[XY]\b", lambda name: f"(({name[0].lower()} - {name[0]}0)/L)",
                      str(as_calls(expression)).replace("Abs", "abs"))

    def points(self, points: list[Point]) -> str:
        left, bottom = self.origin
        return "; ".join(f"{left + self.length * x!r},{bottom + self.length * y!r}"
                         for x, y in points)

    def polygon(self, *rings: list[Point]) -> Callable[[float, float], bool]:
        self.problem.keys |= {"Domain/Shape": "polygon",
                              "Domain/Vertices": " | ".join(map(self.points, rings))}
        return lambda x, y: sum(is_in_polygon(ring, x, y) for ring in rings) == 1

    def level_set(self, level: Expression) -> Callable[[float, float], bool]:
        self.problem.keys |= {"Domain/Shape": "level set", "Domain/Level set": self.text(level),
                              "Domain/Box": self.points([(0, 0), (1, 1)])}
        value = symbolic.lambdify((X, Y), level, "math")
        return lambda x, y: bool(value(x, y) < 0)

    def star(self, least: float, most: float) -> list[Point]:
        n = self.random.randint(4, 14)
        polar = [(self.number(least, most), 2 * math.pi * (k + self.number(0, 0.6)) / n)
                 for k in range(n)]
        return [(0.5 + r * math.cos(angle), 0.5 + r * math.sin(angle)) for r, angle in polar]

    def shape(self) -> Callable[[float, float], bool]:
        """Returns a test for points of the domain."""
        name = self.kind("shape", "square", "square", "strip", "star", "hole", "slot", "ellipse",
                         "ring", "blob", "mesh")
        if name in ("square", "strip"):
            height = 1 if name == "square" else self.decades(-2.5, -0.3)
            self.problem.keys["Domain/Box"] = self.points([(0, 0), (1, height)])
            return lambda x, y: y < height
        if name == "star":
            return self.polygon(self.star(0.2, 0.5))
        if name == "hole":
            size = self.decades(-2.3, -0.7)
            return self.polygon([(0, 0), (1, 0), (1, 1), (0, 1)], self.star(size / 2, size))
        if name == "slot":
            left, bottom = self.random.choice([0.5, self.number(0.2, 0.6)]), self.number(0.02, 0.6)
            right = left + self.decades(-3, -0.6)
            return self.polygon([(0, 0), (1, 0), (1, 1), (right, 1), (right, bottom),
                                 (left, bottom), (left, 1), (0, 1)])
        if name == "mesh":
            self.length, self.origin = 1, [0, 0]
            self.problem.keys |= {"Domain/Shape": "mesh",
                                  "Domain/Mesh file": f"{ROOT}/parameter_files/frame.msh"}
            return lambda x, y: max(abs(x), y) > 0.5
        squared = (X - 0.5)**2 + (Y - 0.5)**2
        if name == "ellipse":
            return self.level_set((X - 0.5)**2 + (Y - 0.5)**2 * self.decades(0, 1.5) - 0.2)
        if name == "ring":
            return self.level_set((squared - 0.22) * (squared - self.number(0.05, 0.42)**2))
        return self.level_set(squared - 0.13 + 0.05 * self.wave(9))

    def diffusion(self) -> Expression:
        name = self.kind("diffusion", "constant", "constant", "smooth", "contrast", "rough",
                         "tensor", "turning tensor")
        if "tensor" in name:
            angle = self.number(0, 3) + (0.8 * self.wave(3) if name == "turning tensor" else 0)
            c, s = symbolic.cos(angle), symbolic.sin(angle)
            weak = self.decades(-3 if name == "tensor" else -1.5, 0)
            return symbolic.Matrix([[c**2 + weak * s**2, (1 - weak) * c * s],
                                    [(1 - weak) * c * s, s**2 + weak * c**2]])
        exponent = {"constant": 0, "smooth": 0.7 * self.wave(4),
                    "contrast": self.number(2, 7) * self.wave(6) * self.wave(6),
                    "rough": self.number(0.5, 2) * self.wave(30) * self.wave(30)}[name]
        return symbolic.exp(exponent) * symbolic.eye(2)

    def drift(self, diffusion: Expression) -> Expression:
        name = self.kind("drift", "none", "none", "constant", "turning", "trap")
        # The Peclet number counts against the weakest diffusion.
        weakest = diffusion.det() / diffusion.trace()
        return weakest * symbolic.Matrix({
            "none": [0, 0],
            "constant": [self.decades(0, 4.5) * self.number(-1, 1) for _ in "xy"],
            "turning": self.decades(0, 4.5) * symbolic.Matrix([0.5 - Y, X - 0.5]),
            "trap": self.decades(1, 2.4) * symbolic.Matrix([X - 0.5, Y - 0.5])}[name])

    def reaction(self) -> Expression:
        name = self.kind("reaction", "none", "none", "constant", "varying")
        return self.decades(-1, 5) * {"none": 0, "constant": 1, "varying": 1 + self.wave(5)}[name]

    def left_end(self) -> int:
        return -1 if "shape: mesh" in self.problem.kinds else 0

    def feature(self, is_inside: Callable[[float, float], bool]) -> Feature:
        points = ((self.random.random(), self.random.random()**2) for _ in range(100000))
        feature = draw_feature(self.random, next(point for point in points if is_inside(*point)),
                               self.left_end())
        self.problem.kinds.insert(0, feature.kind)
        return feature

    def walls(self, inflow: Expression, u: Expression, unit: float) -> None:
        name = self.kind("walls", "held", "held", "partly insulated", "partly cooled", "cooled")
        if name == "held":
            return
        transfer = 0 if name == "partly insulated" else self.decades(-3, 10)
        where = ("1" if name == "cooled"
                 else f"nx*{self.number(-1, 1)} + ny > {self.number(-0.4, 0.4)}")
        self.problem.keys |= {
            "Problem/Flux boundary": where,
            "Problem/Transfer coefficient": repr(transfer * unit / self.length),
            "Problem/Flux": f"{unit / self.length!r}*({self.text(inflow + transfer * u)})"}


def draw(seed: int, is_narrow: bool = False) -> Problem:
    d = Draw(seed)
    is_inside, problem = d.shape(), d.problem
    size, unit = d.decades(-4, 4), d.decades(-6, 6)
    u = size * (d.wave(4) * d.wave(4) + d.number(-1, 1) * X * Y + 0.2 * d.wave(10)
                + d.random.choice([0, 0, 300]))
    diffusion = d.diffusion()
    drift, reaction = d.drift(diffusion), d.reaction()
    feature = d.feature(is_inside) if is_narrow else Feature("", 0, [])
    # Other terms would give the feature's source long tails, which any samples see.
    if is_narrow and d.kind("operator", "plain", "plain", "as drawn") == "plain":
        diffusion, drift, reaction = symbolic.eye(2), symbolic.zeros(2, 1), 0
    u += size * feature.solution
    reaction += feature.reaction_per_diffusion * diffusion[0, 0]
    diffusion *= feature.diffusion_factor
    gradient = symbolic.Matrix([u.diff(X), u.diff(Y)])
    flux = diffusion * gradient
    is_generator = d.kind("form", "divergence", "divergence", "generator") == "generator"
    second_order = ((diffusion * gradient.jacobian([X, Y])).trace() if is_generator
                    else flux[0].diff(X) + flux[1].diff(Y))
    d.walls(NX * flux[0] + NY * flux[1], u, unit)

    def scaled(expressions: list[Expression], factor: float) -> str:
        return "; ".join(f"{factor!r}*({d.text(expression)})" for expression in expressions)

    sign = -1 if is_generator else 1
    is_isotropic = diffusion[0, 1] == 0 and diffusion[0, 0] == diffusion[1, 1]
    components = [diffusion[0, 0]] + ([] if is_isotropic else [diffusion[0, 1], diffusion[1, 1]])
    candidates = ((d.random.random(), d.random.random()**3) for _ in range(100000))
    probes = [point for _, point in zip(range(12), (p for p in candidates if is_inside(*p)))]
    probes += [(x, y) for x, y in feature.probes
               if d.left_end() <= x <= 1 and 0 <= y <= 1 and is_inside(x, y)]
    value = symbolic.lambdify((X, Y), u, "math")
    problem.tolerance = size * d.decades(*((-5, -1.5) if is_narrow else (-7, -2)))
    problem.values_at_probes = [value(x, y) for x, y in probes]
    problem.keys |= {
        "Problem/Form": "generator" if is_generator else "divergence",
        "Problem/Constants": f"L={d.length!r}, X0={d.origin[0]!r}, Y0={d.origin[1]!r}",
        "Problem/Diffusion": scaled(components, unit * (2 if is_generator else 1)),
        "Problem/Drift": scaled(list(drift), sign * unit / d.length),
        "Problem/Reaction": scaled([reaction], sign * unit / d.length**2),
        "Problem/Source": scaled([drift.dot(gradient) + reaction * u - second_order],
                                 sign * unit / d.length**2),
        "Problem/Boundary values": d.text(u), "Problem/Exact solution": d.text(u),
        "Method/Tolerance": repr(problem.tolerance), "Monte Carlo/Seed": str(seed),
        "Output/Probes": d.points(probes)}
    return problem
