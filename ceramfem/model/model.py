"""A whole problem as plain frozen data, and the checks that its pieces fit together."""

import os
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

import numpy as np

from ceramfem.core import checks
from ceramfem.core.arrays import Floats, OfPosition
from ceramfem.core.errors import InputError
from ceramfem.materials import Material
from ceramfem.model import measure, values
from ceramfem.model.angles import takes_angle
from ceramfem.model.body import Body
from ceramfem.model.edge_names import resolve
from ceramfem.model.file_digest import fingerprint
from ceramfem.model.loads import Load, Platen, PointForce, Rotation, Temperature
from ceramfem.model.supports import Contact, Support, Symmetry, is_named
from ceramfem.model.thermal import NOT_ROUND_AXIS, Heat, HeatSource, ThermalValue, varies_in_time
from ceramfem.model.values import Point, point_text
from ceramfem.reliability.flaws import how_to_give_flaws

IDEALISATIONS = ("plane-stress", "plane-strain", "axisymmetric")
# The fields of supports, loads, contacts and measurements that may hold names.
_NAMING = ("edge", "first", "second", "where")


@dataclass(frozen=True)
class Model:
    """Bodies, what holds and loads them, and what to report.

    Forces act on the piece as drawn, while the risk counts its mirror images too.

    Parameters
    ----------
    bodies : sequence of Body
        Drawn in the xy plane, in mm.
    idealisation : {"axisymmetric", "plane-stress", "plane-strain"}
        In an axisymmetric model x is the radius, y runs along the axis, and forces are totals over
        the full circle.
    thickness : float, optional
        Of a plane model, in mm.
    supports : sequence of Support or Symmetry
        Every body must be held, by these, by bonds or by contact.
    loads : sequence
        Such as `Pressure`, `Traction`, `Platen`, `PointForce`, `Rotation` and `Temperature`.
    contacts : sequence of Contact, optional
        The pairs of edges that may touch.
    bonds : sequence of (str, str), optional
        Pairs of bodies that are glued wherever their outlines meet.
    geometry : str or path, optional
        A gmsh .geo or .msh file that takes the place of outlines.
    assess : str or sequence of str, optional
        The bodies whose risk counts; by default all whose material has flaws.
    region : callable, optional
        The risk counts only where region(x, y) is true.
    measurements : dict, optional
        Names, each with an object from `ceramfem.measure`. They become the result's `quantities`.
    limits : sequence of measure.Limit, optional
        Warnings on those measurements.
    heat : Heat, optional
        Conduction, whose temperature loads the bodies too.

    Examples
    --------
    >>> tube = cf.Model(
    ...     [cf.Body("tube", cf.ALUMINA, cf.Outline.rectangle(10, 0, 20, 5))],
    ...     idealisation="axisymmetric",
    ...     supports=[cf.Support("bottom", "y")],
    ...     loads=[cf.Pressure("left", 60)],
    ... )
    >>> round(cf.solve(tube).peak_stress)  # Lamé's hoop stress at the bore
    100
    """

    bodies: Sequence[Body]
    _: KW_ONLY
    idealisation: str
    thickness: float | None = None
    supports: Sequence[Support | Symmetry] = ()
    loads: Sequence[Load] = ()
    contacts: Sequence[Contact] = ()
    bonds: Sequence[Sequence[str]] = ()
    geometry: str | os.PathLike[str] | None = None
    assess: str | Sequence[str] | None = None
    region: OfPosition | None = None
    measurements: Mapping[str, measure.Measurement] = field(default_factory=dict, hash=False)
    limits: Sequence[measure.Limit] = ()
    heat: Heat | None = None

    def __post_init__(self) -> None:
        checks.choice("idealisation", self.idealisation, IDEALISATIONS)
        values.function("region", self.region)
        if not isinstance(self.geometry, str | os.PathLike | None):
            raise InputError(f"geometry must be the path of a gmsh file, not {self.geometry!r}")
        if not isinstance(self.measurements, Mapping) or not all(
            isinstance(name, str) for name in self.measurements
        ):
            raise InputError("measurements must be a dict of names and cf.measure objects")
        wanted = list(self.measurements.values())
        values.all_of("measurements", wanted, measure.Measurement, "cf.measure objects")
        bonds = values.all_of("bonds", self.bonds, list | tuple, "pairs of body names")
        checks.store(
            self,
            bodies=values.all_of("bodies", self.bodies, Body, "Body objects"),
            supports=values.all_of(
                "supports", self.supports, Support | Symmetry, "Support and Symmetry objects"
            ),
            loads=values.all_of("loads", self.loads, Load, "loads such as Pressure"),
            contacts=values.all_of("contacts", self.contacts, Contact, "Contact objects"),
            bonds=tuple(values.names("a bond", bond) for bond in bonds),
            geometry=None if self.geometry is None else Path(self.geometry).absolute(),
            assess=None if self.assess is None else values.names("assess", self.assess),
            measurements=dict(self.measurements),
            limits=values.all_of("limits", self.limits, measure.Limit, "Limit objects"),
        )
        if self.thickness is not None:
            checks.store(self, thickness=checks.number("thickness", self.thickness, above=0))
        _check_bodies(self)
        _check_heat(self)
        _check_loads(self)
        _check_references(self)
        if self.geometry is None:
            edges = [f"{b.name}.{s.edge}" for b in self.bodies for s in b.segments if s.edge]
            check_names(self, edges)
            _check_points(self)

    @property
    def axisymmetric(self) -> bool:
        return self.idealisation == "axisymmetric"

    @property
    def varies_round_axis(self) -> bool:
        """Whether a load, a gap or the region differs from one meridian to the next."""
        functions = (self.region, *(pair.gap for pair in self.contacts))
        return any(x.varies_round_axis for x in self.loads) or any(map(takes_angle, functions))

    @property
    def linear(self) -> bool:
        """Whether the stresses of the loads and of the differences of temperature simply add."""
        if self.heat is None:
            return not self.contacts
        tables = any(body.material.tables for body in self.bodies)
        return self.heat.linear and not (tables or self.contacts)

    @property
    def transient(self) -> bool:
        return self.heat is not None and self.heat.transient

    @property
    def thermal_values(self) -> list[tuple[str, ThermalValue]]:
        """Those of the heat's conditions and the contacts' conductances, each with its name."""
        found = list(self.heat.values()) if self.heat else []
        for pair in self.contacts if self.heat else ():
            found.append((f"the conductance of contact {pair.name!r}", pair.conductance or 0.0))
        return found

    @property
    def body_names(self) -> tuple[str, ...]:
        return tuple(body.name for body in self.bodies)

    @property
    def assessed(self) -> tuple[Body, ...]:
        if self.assess is None:
            return tuple(body for body in self.bodies if body.material.flaws)
        return tuple(body for body in self.bodies if body.name in self.assess)

    @property
    def thicknesses(self) -> Floats:
        """Per body; one in an axisymmetric model."""
        return np.array([body.thickness or self.thickness or 1.0 for body in self.bodies])

    @property
    def platens(self) -> list[Platen]:
        return [load for load in self.loads if isinstance(load, Platen)]

    @property
    def pull_offs(self) -> list[measure.PullOff]:
        return [item for item in self.measurements.values() if isinstance(item, measure.PullOff)]

    @property
    def marks(self) -> list[tuple[Point, str | None]]:
        """The points, with their bodies, at which a force or a support needs a node."""
        return [
            (cast(Point, item.where), item.body)
            for item in (*self.supports, *self.loads)
            if isinstance(item, Support | PointForce) and not is_named(item.where)
        ]

    def path(self) -> Floats:
        """The factor of each load at each waypoint, (waypoints, loads). One value holds for all."""
        factors = np.broadcast_arrays(*(load.factors() for load in self.loads))
        return np.column_stack(factors) if factors else np.zeros((1, 0))

    def structure(self) -> Hashable:
        """All that the mesh and the stiffness depend on. Equal structures can share both."""
        parts: tuple[Any, ...] = (
            tuple(_elastic(body.material) for body in self.bodies),
            tuple((body.name, body.outline, body.holes, body.thickness) for body in self.bodies),
            (self.idealisation, self.thickness, self.bonds, self.supports),
            (self.geometry, self.geometry and fingerprint(Path(self.geometry))),
            tuple((pair.first, pair.second, pair.friction > 0) for pair in self.contacts),
            tuple(platen.edge for platen in self.platens),
            (tuple(self.pull_offs), tuple(self.marks)),
        )
        return parts


@lru_cache(maxsize=32)
def _elastic(material: Material) -> Material:
    """Without the constants on which no stiffness depends."""
    unused: dict[str, Any] = {"flaws": (), "yield_strength": None, "name": "", "source": ""}
    return replace(material, conductivity=None, specific_heat=None, **unused)


def _unique(kind: str, names: Iterable[object]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"two {kind} {name!r}; each needs its own")


def _check_bodies(model: Model) -> None:
    if not model.bodies:
        raise InputError("a model needs at least one body")
    _unique("bodies have the name", model.body_names)
    for body in model.bodies:
        if (body.outline is None) == (model.geometry is None):
            raise InputError(f"body {body.name!r} needs either an outline or a geometry file")
        has_thickness = body.thickness is not None or model.thickness is not None
        if model.axisymmetric and has_thickness:
            raise InputError("an axisymmetric model has no thickness; leave it out")
        if not model.axisymmetric and not has_thickness:
            raise InputError(f"a {model.idealisation} model needs a thickness: risk grows with it")
        if model.axisymmetric and body.outline is not None:
            body.check_beside_axis()
    for bond in model.bonds:
        if len(set(bond)) != 2 or len(bond) != 2:
            raise InputError(f"a bond joins two different bodies, not {bond!r}")
        if model.geometry is not None:
            raise InputError("in a geometry file, surfaces that share a curve are bonded already")
        for name in bond:
            checks.choice("the bonded body", name, model.body_names)


def _check_loads(model: Model) -> None:
    if model.varies_round_axis and not model.axisymmetric:
        raise InputError(
            f"a {model.idealisation} model has no axis, so it takes functions of (x, y) only, and "
            "no SideForce, BendingMoment, Torque or 'hoop' traction"
        )
    lengths = {len(load.factors()) for load in model.loads} - {1}
    if len(lengths) > 1:
        raise InputError(f"load paths must have equally many waypoints, not {sorted(lengths)}")
    _unique("platens press on", (platen.edge for platen in model.platens))
    for load in model.loads:
        if isinstance(load, Rotation):
            if model.axisymmetric and load.center[0] != 0:
                raise InputError("an axisymmetric model spins about its axis; leave out center")
            _need(model, model.body_names, "density", "a rotation")
        if isinstance(load, Temperature):
            _need(model, load.bodies or model.body_names, "thermal_expansion", "a temperature")
            for body in (b for b in model.bodies if b.name in (load.bodies or [b.name])):
                if "thermal_expansion" in body.material.tables:
                    raise InputError(
                        f"the thermal_expansion of {body.material.name} is a table, but a "
                        "Temperature load is only a change; give the model a Heat, or one number"
                    )


def _check_heat(model: Model) -> None:
    if not isinstance(heat := model.heat, Heat | None):
        raise InputError(f"heat must be a Heat, as in Heat([Film(…)], …), not {heat!r}")
    if heat is None:
        _check_without_heat(model)
        return
    if model.varies_round_axis:
        raise InputError(NOT_ROUND_AXIS)
    for constant in ("conductivity", "thermal_expansion"):
        _need(model, model.body_names, constant, "heat")
    for constant in ("specific_heat", "density") if heat.transient else ():
        _need(model, model.body_names, constant, "transient heat")
    for source in (each for each in heat.conditions if isinstance(each, HeatSource)):
        _need(model, source.bodies or (), "conductivity", "heat")
    for pair in model.contacts:
        if pair.conductance is None:
            raise InputError(
                f"heat needs the conductance of contact {pair.name!r}, in W/(m²·K); 0 insulates"
            )
    if isinstance(initial := heat.initial_temperature, tuple):
        named = [checks.choice("the body", name, model.body_names) for name, _ in initial]
        if missing := [name for name in model.body_names if name not in named]:
            raise InputError(f"initial_temperature gives none for body {missing[0]!r}")
    for name, value in model.thermal_values:
        if varies_in_time(value) and not heat.transient:
            raise InputError(f"{name} varies in time, so the Heat needs an initial_temperature")
        if varies_in_time(value) and callable(value) and heat.end_time is None:
            raise InputError(
                f"{name} is a function of time; give the Heat an end_time, or use a table"
            )
    waypoints = max((len(load.factors()) for load in model.loads), default=1)
    if heat.transient and waypoints not in (1, given := len(heat.waypoint_times or ())):
        raise InputError(
            f"the load path has {waypoints} waypoints, and the Heat {given or 'no'} "
            "waypoint_times; give the time of each, in s, from 0"
        )


def _check_without_heat(model: Model) -> None:
    for body in model.assessed:
        for name in (name for flaws in body.material.flaws for name in flaws.tables):
            raise InputError(
                f"the Weibull {name} of {body.material.name} is a table against temperature, but "
                "the model has no heat; give it a Heat, or give the value at the part's temperature"
            )
    for name, item in model.measurements.items():
        if isinstance(item, measure.Temperature):
            raise InputError(
                f"the measurement {name!r} is a temperature, but the model has no heat"
            )


def _need(model: Model, bodies: Iterable[str], constant: str, load: str) -> None:
    for name in bodies:
        body = model.bodies[model.body_names.index(checks.choice("body", name, model.body_names))]
        if getattr(body.material, constant) is None:
            raise InputError(
                f"{load} needs the {constant} of {body.material.name}, the material of {name!r}"
            )


def _check_references(model: Model) -> None:
    _unique("contact pairs have the name", (pair.name for pair in model.contacts))
    for name in model.assess or ():
        checks.choice("the assessed body", name, model.body_names)
    for body in model.assessed:
        if not body.material.flaws:
            raise InputError(
                f"body {body.name!r} cannot be assessed: {body.material.name} has no flaws"
            )
    if not model.assessed:
        raise InputError(
            "no body has a material with flaws, so there is no risk to compute; "
            + how_to_give_flaws(model.bodies[0].material.name)
        )
    for item in model.measurements.values():
        if hasattr(item, "contact"):
            checks.choice("contact pair", item.contact, (pair.name for pair in model.contacts))
        if isinstance(item, measure.PlatenForce) and all(
            platen.edge != item.edge for platen in model.platens
        ):
            raise InputError(f"PlatenForce names {item.edge[0]!r}, on which no platen presses")
    for limit in model.limits:
        checks.choice("a limit's measurement", limit.measurement, model.measurements)
    for user in _users(model):
        if getattr(user, "body", None) is not None:
            checks.choice(f"the body of a {type(user).__name__}", user.body, model.body_names)


def _users(model: Model) -> list[Any]:
    thermal = model.heat.conditions if model.heat else ()
    return [*model.supports, *model.loads, *thermal, *model.contacts, *model.measurements.values()]


def names_in(model: Model) -> list[str]:
    """The edges and points that a model mentions."""
    places = (getattr(user, key, ()) for user in _users(model) for key in _NAMING)
    return [name for names in places if is_named(names) for name in names]


def check_names(model: Model, edges: Collection[str], points: Collection[str] = ()) -> None:
    """Every name is that of an edge or a point. A gmsh file's are known only once it is read."""
    edges = dict.fromkeys(edges)
    for user in _users(model):
        takes_points = isinstance(user, Support | measure.Reaction | PointForce)
        for key in _NAMING:
            if not is_named(names := getattr(user, key, ())):
                continue
            others = [name for name in names if not (takes_points and name in points)]
            if others and isinstance(user, PointForce):
                way_out = f"; {checks.suggestion(others[0], points)}" if points else ""
                raise InputError(
                    f"PointForce names {others[0]!r}, which is no point; it takes (x, y) or a "
                    f"physical point, and an edge takes a Traction{way_out}"
                )
            resolve(others, [*edges, *points] if takes_points else edges, type(user).__name__)


def _check_points(model: Model) -> None:
    for user in _users(model):
        if is_named(at := getattr(user, "where", getattr(user, "at", ()))):
            continue
        bodies = [body for body in model.bodies if user.body in (None, body.name)]
        if not any(body.covers(complex(*at)) for body in bodies):
            whose = f"body {user.body!r}" if user.body else "every body"
            raise InputError(
                f"{type(user).__name__} is at {point_text(at)}, which is outside {whose}"
            )
