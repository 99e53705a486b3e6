"""The functions of position that a user has put into a model, each with where it applies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ceramfem.analysis.settings import Settings
from ceramfem.core.arrays import Floats, Ints, OfPosition
from ceramfem.core.user_functions import evaluate, is_linear_in_section, origin
from ceramfem.elasticity.eigenstrain import stress_per_kelvin
from ceramfem.meshing.conforming.steps import AtPoints
from ceramfem.model import Model, Pressure, Temperature, Traction
from ceramfem.model.angles import takes_angle
from ceramfem.reliability.flaws import LAW_LIMITS

# The change in the logarithm of the risk that counts as the least range of a flaw parameter.
_RANGE_OF_LOG_RISK = 5.0


@dataclass(frozen=True, eq=False)
class EdgeFunction:
    """The profile of a pressure or a traction, or a contact's gap."""

    name: str
    values: AtPoints
    edge: tuple[str, ...]
    facing: tuple[str, ...] = ()  # across a gap
    takes_angle: bool = False  # as a third coordinate
    stress: float = 0.0  # MPa for a unit of it; for a gap, of its slope
    must_act: bool = True  # whether it is suspect if it is zero everywhere
    is_linear: bool = False  # along every meridian

    @property
    def is_gap(self) -> bool:
        return bool(self.facing)


@dataclass(frozen=True, eq=False)
class AreaFunction:
    """A temperature's profile; or a region or flaw parameter, which only the quadrature feels.

    Its features are judged against its range, or against `least_span` if that is more. One that
    `must_act` is suspect if it is zero everywhere.
    """

    name: str
    values: AtPoints
    bodies: Ints
    causes_stress: bool = False
    least_span: float = 0.0
    must_act: bool = False
    takes_angle: bool = False
    stress: float = 0.0


GivenFunction = EdgeFunction | AreaFunction


def given_functions(model: Model, settings: Settings) -> list[GivenFunction]:
    def numbers(names: Sequence[str]) -> Ints:
        return np.flatnonzero([name in names for name in model.body_names])

    found: list[GivenFunction] = []
    for load in model.loads:
        if isinstance(load, Pressure | Traction | Temperature) and load.profile is not None:
            name, values = _named(f"the profile of a {type(load).__name__}", load.profile)
            amount = float(np.abs(load.factors()).max())
            if isinstance(load, Temperature):
                heated = numbers(load.bodies or model.body_names)
                amount *= float(np.abs(stress_per_kelvin(model)[heated]).max())
                function: GivenFunction = AreaFunction(
                    name, values, heated, causes_stress=True, must_act=True
                )
            else:
                function = EdgeFunction(name, values, tuple(load.edge))
            found.append(replace(function, takes_angle=takes_angle(load.profile), stress=amount))
    for pair in model.contacts:
        if callable(pair.gap):
            name, values = _named("a contact's gap", pair.gap)
            # A wave pressed flat needs E*/2 times its slope, and E* is at most half the highest E.
            stress = max(body.material.youngs_modulus for body in model.bodies) / 4
            edges = tuple(pair.first), tuple(pair.second)
            function = EdgeFunction(name, values, *edges, takes_angle(pair.gap), stress)
            found.append(replace(function, is_linear=is_linear_in_section(pair.gap)))
    assessed = numbers([body.name for body in model.assessed])
    for region in (model.region, *settings.borders):
        if region is not None:
            within = AreaFunction(_name("a region", region), inside(region), assessed, least_span=1)
            found.append(replace(within, takes_angle=takes_angle(region)))
    for body in model.assessed:
        own = numbers([body.name])
        for flaws in body.material.flaws:
            if body.name not in (flaws.bodies or [body.name]):
                continue
            if (region := flaws.region) is not None:
                name, ours = _name("a region of flaws", region), inside(region)
                found.append(
                    AreaFunction(name, ours, own, least_span=1, must_act=len(assessed) == 1)
                )
            modulus = flaws.modulus if isinstance(flaws.modulus, float) else 10.0
            for name in LAW_LIMITS:
                if callable(law := getattr(flaws, name)):
                    level = partial(log_risk_factor, name, law, modulus)
                    label = _name(f"the flaws' {name}", law)
                    found.append(AreaFunction(label, level, own, least_span=_RANGE_OF_LOG_RISK))
    return found


def inside(region: OfPosition) -> AtPoints:
    """One within a region, and zero outside it."""
    return lambda position: (evaluate("a region", region, position) != 0).astype(float)


def log_risk_factor(name: str, law: OfPosition, modulus: float, position: Floats) -> Floats:
    """Roughly the logarithm of the factor that a Weibull parameter puts on the risk."""
    return modulus * np.log1p(np.abs(evaluate(name, law, position)))


def _named(name: str, function: OfPosition) -> tuple[str, AtPoints]:
    return _name(name, function), partial(evaluate, name, function)


def _name(name: str, function: OfPosition) -> str:
    ours = getattr(function, "__module__", "").startswith("ceramfem.")
    return name if ours else name + origin(function)
