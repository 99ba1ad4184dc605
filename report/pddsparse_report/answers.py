"""The tables of what a user asked for. Each function gives nothing if the run has no such rows."""
from typing import Any

import numpy as np

from .drawing import material_colour, wall_colours
from .markup import paragraph, swatch, table, with_bar
from .results import Results, Table


def figure_of(entry: dict[str, Any], name: str) -> str:
    return with_bar(entry.get(name), entry.get(f"{name}_error_bar"))


def verdict(results: Results) -> str:
    summary = results.summary
    # Release 0.2 wrote no sentence.
    words = summary.get("verdict") or (
        ("The run ended as asked" if summary["meets_tolerance"] else "The tolerance is NOT met")
        + f": the largest error bar is {results.error_bar:.3g}.")
    kind = "good" if summary["meets_tolerance"] and "NOT" not in words else "bad"
    return paragraph(words, kind) + "".join(paragraph(f"Warning: {line}", "warning")
                                            for line in summary["warnings"])


def values_at_points(caption: str, data: Table, before: str = "xyz") -> str:
    if not data:
        return ""
    places = [name for name in before if name in data]
    fluxes = [name for name in data if name.startswith("flux_")]
    return table(caption, [*places, "u", *fluxes],
                 [[*(f"{data[name][k]:.12g}" for name in places), with_bar(u, bar),
                   *(data[name][k] for name in fluxes)]
                  for k, (u, bar) in enumerate(zip(data["u"], data["error_bar"]))], 5)


def flows_of(entry: dict[str, Any]) -> list[str]:
    return [with_bar(entry["outflow"], entry.get("error_bar")), figure_of(entry, "leaving"),
            figure_of(entry, "entering")]


def walls(results: Results) -> str:
    pieces = results.tables["wall_pieces"]
    by_id = wall_colours(pieces["id"]) if pieces else {}
    rows = []
    for entry in results.summary.get("boundary_fluxes", []):
        own = entry["id"]
        kinds = np.unique(pieces["is_flux"][pieces["id"] == own]) if own in by_id else []
        rows.append([swatch(by_id.get(own, "none"), str(own)), entry.get("name", ""),
                     " and ".join("flux" if kind else "u" for kind in kinds), *flows_of(entry)])
    header = ["id", "name", "given", "outflow", "leaving", "entering"]
    filled = [k for k in range(len(header)) if any(row[k] for row in rows)]
    return table("Walls", [header[k] for k in filled], [[row[k] for k in filled] for row in rows])


def loops(results: Results) -> str:
    entries, boxes = results.summary.get("loops", []), results.tables["loops"]
    return table("Outlines and holes", ["loop", "from", "to", "outflow", "leaving", "entering"],
                 [[k, *(f"({boxes['x_' + end][k]:.6g}, {boxes['y_' + end][k]:.6g})"
                        for end in ("min", "max")), *flows_of(entry)]
                  for k, entry in enumerate(entries) if len(entries) > 1])


def balance(results: Results) -> str:
    summary = results.summary
    names = {"total_source": "total source", "absorbed": "taken by drift and reaction",
             "storing": "growth of the stored heat", "balance": "balance of sources and outflows",
             "stored_heat": "stored heat", "energy": "energy", "integral": "integral of u"}
    return table("Balance and totals", ["figure", "value"],
                 [[words, f"{summary[name]:.2g} (ideally 0)" if name == "balance"
                   else figure_of(summary, name)] for name, words in names.items()
                  if summary.get(name) is not None and (name != "absorbed" or summary[name])])


def materials(results: Results) -> str:
    return table("Materials", ["name", "volume", "mean u", "least u", "largest u"],
                 [[swatch(material_colour(entry["material"]), entry["name"] or "the rest"),
                   entry["volume"], *(figure_of(entry, name) for name in ("mean", "least",
                                                                          "largest"))]
                  for entry in results.summary.get("materials", [])], 6)
