"""Seeded problems in three dimensions, whose solutions are known.

They are drawn on the unit cube, in X, Y and Z, with a time S and a solution U of about 1.
"""
import itertools
import math
import re
from dataclasses import dataclass
from typing import Callable

from manufactured_features import X, Y, Expression, symbolic
from manufactured_problems import Draw, Problem, as_calls
from manufactured_time import S, U

Z = symbolic.Symbol("Z")
PLACE = symbolic.Matrix([X, Y, Z])
NORMAL = symbolic.Matrix(symbolic.symbols("nx ny nz"))
Place = tuple[float, ...]
Test = Callable[[float, float, float], bool]


def gradient(function: Expression) -> Expression:
    return symbolic.Matrix([function]).jacobian(PLACE).T


def squared_distance(centre: Place) -> Expression:
    return sum((coordinate - at)**2 for coordinate, at in zip(PLACE, centre))


@dataclass
class Part:
    """The solution in one material."""
    section: str
    diffusion: Expression
    solution: Expression
    # The operator must make nothing of it, but for a well's delta function.
    singular: Expression = 0


class DrawInSpace(Draw):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.origin.append(0)
        self.size, self.unit = self.decades(-4, 4), self.decades(-6, 6)
        self.level = self.random.choice([0, 0, 300])
        self.corner: Place = (1, 1, 1)
        self.cut_outs: list[tuple[Place, Place]] = []
        self.is_curved = False
        self.probes: list[Place] = []

    def wave(self, most: float) -> Expression:
        return symbolic.sin(sum(self.number(-most, most) * c for c in PLACE) + self.number(0, 6))

    def text(self, expression: Expression) -> str:
        names = {"X": "((x - X0)/L)", "Y": "((y - Y0)/L)", "Z": "(z/L)", "S": "(t/T)",
                 "U": f"(u/{self.size!r} - {self.level})"}
        return re.sub(r"\b[XYZSU]\b", lambda name: names[name[0]],
                      str(as_calls(expression)).replace("Abs", "abs"))

    def scaled(self, factor: float, *expressions: Expression) -> str:
        return "; ".join(f"{factor!r}*({self.text(expression)})" for expression in expressions)

    def moved(self, place: Place) -> Place:
        return tuple(start + self.length * share for start, share in zip(self.origin, place))

    def places(self, *places: Place) -> str:
        return "; ".join(",".join(map(repr, self.moved(place))) for place in places)

    def place(self, low: float = 0, high: float = 1) -> Place:
        return tuple(end * self.number(low, high) for end in self.corner)

    def body(self, name: str) -> Test:
        if name == "plate":
            self.corner = (1, self.decades(-0.7, 0), self.decades(-2, -0.5))
        self.problem.keys["Domain/Box"] = self.places((0, 0, 0), self.corner)
        a, b, c = self.place(0.25, 0.7)
        boxes: dict[str, tuple[Place, Place]] = {
            "notch": ((a, 0, 0), (1, b, 1)), "corner": ((a, b, c), (1, 1, 1)),
            "cavity": ((a, b, c), (a + 0.2, b + self.decades(-2, -0.7), c + 0.2))}
        self.cut_outs = [boxes[name]] if name in boxes else []
        self.problem.keys["Domain/Cut-outs"] = " | ".join(self.places(*box)
                                                          for box in self.cut_outs)
        squared, round_z = squared_distance((0.5, 0.5, 0.5)), (X - 0.5)**2 + (Y - 0.5)**2
        level = {"ellipsoid": round_z + (Z - 0.5)**2 * self.decades(0, 0.8) - 0.2,
                 "shell": (squared - 0.22) * (squared - self.number(0.15, 0.35)**2),
                 "cylinder": round_z - self.number(0.2, 0.45)**2,
                 "bore": self.number(0.1, 0.3)**2 - round_z,
                 "blob": squared - 0.13 + 0.03 * self.wave(5)}.get(name, -1)
        self.is_curved = level != -1
        if self.is_curved:
            self.problem.keys |= {"Domain/Shape": "level set", "Domain/Level set": self.text(level)}
        value = symbolic.lambdify(list(PLACE), level, "math")
        return lambda *place: value(*place) < 0 and not any(
            all(low <= at <= high for low, at, high in zip(first, place, last))
            for first, last in self.cut_outs)

    def conductivity(self, name: str) -> Expression:
        if name == "tensor":
            turn = symbolic.rot_axis1(self.number(0, 3)) * symbolic.rot_axis3(self.number(0, 3))
            return turn * symbolic.diag(1, self.decades(-1, 0), self.decades(-1.5, 0)) * turn.T
        if name == "strata":
            return symbolic.diag(1, 1, self.decades(-3, 0))
        return symbolic.eye(3) * symbolic.exp({
            "constant": 0, "smooth": 0.7 * self.wave(3),
            "contrast": self.number(2, 5) * self.wave(3) * self.wave(3)}[name])

    def add_feature(self, name: str, part: Part, is_inside: Test) -> None:
        centre = next(place for place in iter(lambda: self.place(0.05, 0.95), None)
                      if is_inside(*place))
        if name == "peak":
            part.solution += symbolic.exp(-squared_distance(centre) / self.decades(-2.3, -1)**2)
            self.probes.append(centre)
        elif name == "skin":
            depth = self.decades(-3.5, -1.5)
            part.solution += symbolic.exp(-X / depth)
            self.probes.append((depth, *centre[1:]))
        elif name == "well":
            part.singular = 0.01 / symbolic.sqrt(squared_distance(centre))
            rate = 0.04 * math.pi * self.size * self.unit * self.length
            self.problem.keys["Problem/Point sources"] = f"{self.places(centre)},{rate!r}"
            self.problem.wells.append(self.moved(centre))
            self.problem.well_radius = 0.01 * self.length
            self.probes.append((centre[0] + 0.003, *centre[1:]))
        elif name == "edge":
            x, y = X - self.cut_outs[0][0][0], Y - self.cut_outs[0][1][1]
            # The angle is taken from the middle of the domain, so that its cut is outside.
            angle = symbolic.atan2(x + y, y - x)
            part.singular = (1 + Z) * (x**2 + y**2)**(1 / 3) * symbolic.cos(2 * angle / 3)
            self.probes.append((self.cut_outs[0][0][0] - 1e-3, self.cut_outs[0][1][1], 0.5))

    def material(self, name: str, rest: Part) -> tuple[Expression, Part]:
        """A better conductor where the condition holds. A term that vanishes on the interface mends
        its flux."""
        contrast, key = self.decades(0.3, 5), "Material other"
        if name == "layer":
            at = self.place(0.2, 0.8)[2]
            level, stiffness = Z - at, rest.diffusion[2, 2]
            self.problem.keys[f"{key}/Box"] = self.places((0, 0, 0), (*self.corner[:2], at))
        else:
            radius = self.number(0.1, 0.3)
            level = squared_distance(self.place(0.35, 0.65)) - radius**2
            stiffness = 4 * radius**2 * rest.diffusion[0, 0]
            self.problem.keys[f"{key}/Level set"] = self.text(level)
            self.is_curved = True
        flow = gradient(level).dot(rest.diffusion * gradient(rest.solution))
        return level < 0, Part(key, contrast * rest.diffusion,
                               rest.solution + (1 / contrast - 1) * level * flow / stiffness)

    def cool(self, inflow: Expression, u: Expression, needs_values: bool) -> None:
        name = self.kind("walls", "held", "partly insulated", "partly cooled", "cooled")
        if name == "held" or (needs_values and name != "partly cooled"):
            return
        ids = self.random.sample(range(1, 7), 3)
        transfer = 0 if name == "partly insulated" else self.decades(-2, 5)
        self.problem.keys |= {
            "Problem/Flux boundary": "1" if name == "cooled" else " || ".join(
                f"id == {number}" for number in ids),
            "Problem/Transfer coefficient": repr(transfer * self.unit / self.length),
            "Problem/Flux": self.scaled(self.size * self.unit / self.length,
                                        inflow + transfer * (u + self.level))}

    def write_terms(self, parts: list[Part], is_plain: bool, course: str) -> None:
        may_be_generator = len(parts) == 1 and not is_plain and "nonlinear" not in course
        is_generator = may_be_generator and self.kind(
            "form", "divergence", "divergence", "generator") == "generator"
        sign = -1 if is_generator else 1
        speed = 0 if is_plain else self.decades(-0.5, 2) * parts[0].diffusion[2, 2].subs(U, 0)
        drift = speed * symbolic.Matrix({
            "none": [0, 0, 0], "constant": [self.number(-1, 1) for _ in PLACE],
            "turning": [0.5 - Y, X - 0.5, 0.2]}[self.kind("drift", "none", "constant", "turning")])
        reaction = 0 if is_plain else self.reaction()
        per_area = sign * self.unit / self.length**2
        for part in parts:
            u, k = part.solution, part.diffusion
            slope = gradient(u)
            source = (u.diff(S) + drift.dot(slope) + reaction * (u + self.level)
                      - (k * slope.jacobian(PLACE) if is_generator
                         else (k.subs(U, u) * slope).jacobian(PLACE)).trace())
            if "nonlinear" in course:
                source += u**3 - U**3
            pairs = itertools.combinations_with_replacement(range(3), 2)
            components = [k[0, 0]] if k == k[0, 0] * symbolic.eye(3) else [k[ij] for ij in pairs]
            self.problem.keys |= {
                f"{part.section}/Diffusion": self.scaled(self.unit * (2 if is_generator else 1),
                                                         *components),
                f"{part.section}/Source": self.scaled(self.size * per_area, source)}
        self.problem.keys |= {
            "Problem/Form": "generator" if is_generator else "divergence",
            "Problem/Drift": self.scaled(sign * self.unit / self.length, *drift),
            "Problem/Reaction": self.scaled(per_area, reaction)}


def draw_in_space(seed: int) -> Problem:
    d = DrawInSpace(seed)
    problem = d.problem
    shape = d.kind("shape", "cube", "cube", "cube", "plate", "plate", "notch", "notch", "corner",
                   "cavity", "ellipsoid", "shell", "cylinder", "bore", "blob")
    is_inside = d.body(shape)
    extra = d.kind("with", *["nothing"] * 2, "well", *(
        ["edge"] * 3 if shape == "notch" else [] if d.is_curved else ["peak", "skin", "layer"]),
        *["ball"] * (shape == "cube"))
    is_plain = extra in ("well", "edge")
    course = "steady" if extra not in ("nothing", "layer") else d.kind(
        "course", *["steady"] * 3, "in time", "nonlinear", "nonlinear in time")
    times = [0.3, 1.] if "time" in course else [0.]

    rest = Part("Problem", symbolic.eye(3) if is_plain else d.conductivity(d.kind(
        "diffusion", "constant", "constant",
        *["smooth", "contrast", "tensor", "strata"] * (extra != "ball"))),
        d.wave(3) * d.wave(3) * (symbolic.cos(2 * S) if times[0] else 1) + d.number(-1, 1) * X * Z)
    d.add_feature(extra, rest, is_inside)
    condition, parts = symbolic.false, [rest]
    if extra in ("layer", "ball"):
        condition, other = d.material(extra, rest)
        parts.append(other)
    for part in parts if "nonlinear" in course else []:
        part.diffusion *= 1 + U**2 / 4
    d.write_terms(parts, is_plain, course)

    def joined(value_in: Callable[[Part], Expression]) -> Expression:
        return symbolic.Piecewise((value_in(parts[-1]), condition), (value_in(rest), True))

    u = joined(lambda part: part.solution + part.singular)
    d.cool(joined(lambda part: NORMAL.dot(part.diffusion.subs(U, part.solution)
                                          * gradient(part.solution + part.singular))),
           u, extra == "edge")
    exact = d.scaled(d.size, u + d.level)
    probes = [place for place in [*d.probes, *(d.place() for _ in range(40))] if is_inside(*place)]
    value = symbolic.lambdify([S, *PLACE], d.size * (u + d.level), "math")
    problem.values_at_probes = [value(time, *place) for time in times for place in probes]
    is_dear = d.is_curved or times[0] or extra in ("edge", "peak")
    problem.tolerance = d.size * d.decades(*((-4, -1.5) if is_dear else (-7, -2)))
    duration = d.length**2 / d.unit
    problem.keys |= {
        "Problem/Constants": f"L={d.length!r}, T={duration!r}, X0={d.origin[0]!r}, "
                             f"Y0={d.origin[1]!r}",
        "Problem/Boundary values": exact, "Problem/Exact solution": exact,
        "Method/Tolerance": repr(problem.tolerance), "Monte Carlo/Seed": str(seed),
        "Output/Probes": d.places(*probes)}
    if course != "steady":
        start = u.subs(S, 0) if times[0] else 0
        problem.keys["Problem/Initial values"] = d.scaled(d.size, d.level + start)
    if times[0]:
        problem.keys |= {"Time/End": repr(duration), "Time/Output times": repr(times[0] * duration)}
    return problem
