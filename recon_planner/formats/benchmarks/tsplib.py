"""Symmetric instances of Reinelt, "TSPLIB: A Traveling Salesman Problem Library"."""

import itertools
import math
import re
from pathlib import Path

from recon_planner.formats.benchmarks.common import Overrides, Row, rows_of, to_mission
from recon_planner.model import InputError, Mission

_RULES = {
    "EUC_2D": "nearest",
    "EUC_3D": "nearest",
    "CEIL_2D": "ceiling",
    "ATT": "att",
    "GEO": "geo",
    "EXPLICIT": "direct_links",
}
_ABOUT = ("NAME", "TYPE", "COMMENT", "DIMENSION")
_FORMATS = ("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE")
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
_MAX_HEADER_LENGTH = 1_000_000


def recognises(text: str) -> bool:
    """Whether a line gives a keyword that every TSPLIB file has, and no mission."""
    keyword = r"^[^\S\n]*(?:DIMENSION|EDGE_WEIGHT_TYPE)[^\S\n]*:"
    ours = r"^[^\S\n]*(?:depots|vehicles)[^\S\n]*:"
    found = re.search(keyword, text[:_MAX_HEADER_LENGTH], re.MULTILINE | re.IGNORECASE)
    return bool(found) and not re.search(ours, text, re.MULTILINE)


def read(text: str, source: str, overrides: Overrides) -> Mission:
    """Visit every node at least cost: by default, in one tour from the first node."""
    file = _Sections(text, source)
    kind = file.one_of("EDGE_WEIGHT_TYPE", tuple(_RULES))
    size = file.keyword("DIMENSION").whole(0)
    if size == 0:
        raise file.keyword("DIMENSION").error("DIMENSION is 0; give the number of nodes")
    name = " ".join(file.keywords["NAME"].cells) if "NAME" in file.keywords else ""
    data: dict[str, object] = {
        "name": name or Path(source).stem,
        "objective": "cost",
        "distance_rule": _RULES[kind],
    }
    if kind == "EXPLICIT":
        positions, data["links"] = _explicit(file, size)
    else:
        positions = file.positions("NODE_COORD_SECTION", size, 3 if kind == "EUC_3D" else 2)

    depots = _depots(overrides, list(positions), source)
    # In a plain tour the depot must not refuel, or a rounded detour through it could be shorter.
    refuel = {} if overrides.depots is None and overrides.range is None else {"refuel": True}
    data["depots"] = [{"id": node, "position": positions.pop(node), **refuel} for node in depots]
    data["pois"] = [{"id": node, "position": at} for node, at in positions.items()]
    if overrides.range is not None and not 0 < overrides.range < math.inf:
        raise InputError(f"{source}: --range must be a number above 0, but is {overrides.range}")
    fuel = {} if overrides.range is None else {"range": overrides.range}
    data["vehicles"] = overrides.fleet(source, 1, start=depots, end=depots, **fuel)
    return to_mission(data, source)


class _Sections:
    """A file's keywords, each as the row of its value, and its sections."""

    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.keywords: dict[str, Row] = {}
        self.sections: dict[str, list[Row]] = {}
        section: list[Row] | None = None
        rows = rows_of(text, source)
        for row in rows:
            if not row.cells[0][0].isalpha():
                if section is None:
                    raise row.error("is outside any section; put NODE_COORD_SECTION before nodes")
                section.append(row)
                continue
            key, _, value = " ".join(row.cells).partition(":")
            if (key := key.strip().upper()) == "EOF":
                break
            section = self._begin(key, row._replace(cells=value.split()))
        for row in rows:
            if row.cells != ["EOF"]:
                raise row.error("follows EOF; keep one instance to a file")

    def _begin(self, key: str, value: Row) -> list[Row] | None:
        if key != "COMMENT" and (key in self.keywords or key in self.sections):
            raise value.error(f"{key} is given twice; keep one")
        if key in _SECTIONS:
            return self.sections.setdefault(key, [value] if value.cells else [])
        if key not in _ABOUT + _FORMATS:
            raise value.error(
                f"'{key:.40}' is not supported; only plain symmetric TSP files are read, with "
                + ", ".join(_ABOUT + _FORMATS + _SECTIONS)
            )
        self.keywords[key] = value
        if key == "TYPE":
            self.one_of(key, ("TSP",))
        if key == "DIMENSION" and value.cells:
            value.check_point_count(0)
        return None

    def keyword(self, key: str) -> Row:
        if key not in self.keywords or not self.keywords[key].cells:
            raise InputError(f"{self.source}: {key} is missing; add it")
        return self.keywords[key]

    def one_of(self, key: str, supported: tuple[str, ...]) -> str:
        row = self.keyword(key)
        if (value := row.cells[0].upper()) not in supported:
            raise row.error(f"{key} {value} is not supported; use {', '.join(supported)}")
        return value

    def section(self, key: str) -> list[Row]:
        if not self.sections.get(key):
            raise InputError(f"{self.source}: {key} is missing or empty; add it")
        return self.sections[key]

    def positions(self, key: str, size: int, axes: int) -> dict[str, list[float]]:
        found: dict[str, list[float]] = {}
        for row in self.section(key):
            row.expect(1 + axes, "node x y z" if axes == 3 else "node x y")
            if (node := str(row.whole(0))) in found:
                raise row.error(f"node {node} is given twice; keep one")
            found[node] = [row.number(1 + axis) for axis in range(axes)]
        if len(found) != size:
            raise self.keyword("DIMENSION").error(
                f"DIMENSION is {size}, but {key} has {len(found)} nodes; correct it or restore "
                "the rest"
            )
        return found


def _explicit(file: _Sections, size: int) -> tuple[dict[str, list[float]], list[dict[str, object]]]:
    """Positions to draw the nodes at, and a link between every two."""
    from recon_planner.formats.benchmarks import matrix

    layout = file.one_of("EDGE_WEIGHT_FORMAT", matrix.LAYOUTS)
    table = matrix.unpack(file.section("EDGE_WEIGHT_SECTION"), layout, size)
    nodes = [str(i + 1) for i in range(size)]
    drawn = [key for key in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION") if key in file.sections]
    if drawn:
        positions = file.positions(drawn[0], size, 2)
        if positions.keys() != set(nodes):
            raise file.section(drawn[0])[0].error(f"number the nodes of {drawn[0]} 1 to {size}")
    else:
        positions = dict(zip(nodes, matrix.embed_in_plane(table).tolist(), strict=True))
    lengths, pairs = table.tolist(), itertools.combinations(range(size), 2)
    links = [{"from": nodes[i], "to": nodes[j], "distance": lengths[i][j]} for i, j in pairs]
    return {node: positions[node] for node in nodes}, links


def _depots(overrides: Overrides, nodes: list[str], source: str) -> list[str]:
    if overrides.depots is None:
        return ["1" if "1" in nodes else nodes[0]]
    listed = overrides.depots.split(",") if isinstance(overrides.depots, str) else overrides.depots
    chosen = [str(node).strip() for node in listed]
    if not chosen:
        raise InputError(f"{source}: --depots is empty; list node numbers, such as 1,5,9")
    for k, node in enumerate(chosen):
        if node not in nodes:
            raise InputError(
                f"{source}: --depots: there is no node '{node}'; list node numbers from "
                f"{nodes[0]} to {nodes[-1]}, with commas between"
            )
        if node in chosen[:k]:
            raise InputError(f"{source}: --depots: node {node} is listed twice; keep one")
    return chosen
