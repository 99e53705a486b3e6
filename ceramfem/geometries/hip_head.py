"""A ceramic hip head on a metal taper, loaded through a cone as in the burst test of ISO 7206."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from ceramfem.core import checks
from ceramfem.core.arrays import Floats
from ceramfem.core.errors import InputError
from ceramfem.core.options import described, parameter
from ceramfem.core.user_functions import linear_in_section
from ceramfem.geometries._limits import check_below
from ceramfem.geometries._roundness import deviation_at
from ceramfem.materials import STEEL, Material
from ceramfem.model import (
    Body,
    Contact,
    Corner,
    Load,
    LoadPath,
    Model,
    Outline,
    Part,
    Platen,
    Pressure,
    Support,
    measure,
)

# The details of Kovář's (2018) head of 32 mm. They keep their size in a larger head, and shrink
# in one whose bore is too small for them.
_RELIEF_STEP, _RELIEF_START, _RELIEF_TOP, _RELIEF_ROUNDING = 0.6, 1.8, 4.5, 2.0
_STEM_BELOW, _STEM_ABOVE = 5.0, 1.0
_CONE_BORE, _CONE_RIM, _CONE_TOP = 3.0, 4.0, 5.0
_SMALLEST_FULL_SIZE_BORE = 4.0
_DEFAULT_FORCE = 6442.0
# As a share of the bore's radius. More is a mistake of units, and no longer a gap on a round mesh.
_LARGEST_FORM_ERROR = 0.02
# The standard deviation of the band that stands for a tilted cone, in degrees on the sphere.
_BAND_WIDTH = 3.0


@dataclass(frozen=True)
class _Band:
    """The pressure of 1 N in a Gaussian band round a sphere, about an axis with a `tilt`.

    `latitude` is the band's angle from that axis. A pressure points at the centre, so its force
    acts through there.
    """

    radius: float
    latitude: float
    tilt: float

    def __call__(self, r: Floats, z: Floats, theta: Floats) -> Floats:
        along = z * math.cos(self.tilt) + r * np.cos(theta) * math.sin(self.tilt)
        return self._shape(np.arccos(np.clip(along / np.hypot(r, z), -1, 1))) / self._force

    def _shape(self, angle: Floats) -> Floats:
        # A ring carries sin 2ψ of its pressure along the axis and 2 sin²ψ across it. This shift
        # keeps their ratio that of a line at the `latitude`, to second order in the width.
        width = math.radians(_BAND_WIDTH)
        centre = self.latitude - width**2 / math.tan(self.latitude)
        return np.exp(-0.5 * ((angle - centre) / width) ** 2)

    @cached_property
    def _force(self) -> float:
        angle = np.linspace(0, math.pi, 3601)
        ring = math.pi * self.radius**2 * np.sin(2 * angle)
        return float(np.trapezoid(self._shape(angle) * ring, angle))


@dataclass(frozen=True, kw_only=True)
class HipHead(Part):
    """A ceramic hip head on a metal taper, pressed through a cone."""

    diameter: float = parameter(32.0, "of the head", "mm", above=0, at_most=1e6)
    face_offset: float = parameter(12.0, "from the centre down to the flat face", "mm", above=0)
    bore_length: float = parameter(11.5, "of the tapered bore", "mm", at_least=1e-3)
    bore_radius: float = parameter(6.35, "at the deep end", "mm", above=0)
    taper_angle: float = parameter(5.725, "included angle of the bore", "°", above=0, at_most=45)
    mismatch_arcmin: float = parameter(
        0.0,
        "the stem's included angle less the bore's; positive touches first at the mouth",
        "′",
        at_least=-120,
        at_most=120,
    )
    form_error: Sequence[Sequence[float]] | None = described(
        None,
        "measured bore: depth from the face, optionally the angle in degrees, and radial deviation "
        "(positive is wider)",
        unit="mm",
        columns=("depth", "deviation"),
        other_columns=("depth", "angle", "deviation"),
    )
    out_of_roundness: float = parameter(
        0.0, "of the bore: its largest radius less its smallest", "mm", at_least=0
    )
    lobes: int = parameter(2, "of a bore that is out of round; 2 is oval", at_least=2, at_most=24)
    edge_radius: float = parameter(0.5, "of both ends of the bore", "mm", at_least=0)
    friction: float = parameter(0.15, "between bore and stem", at_least=0, at_most=2)
    cone_angle: float = parameter(100.0, "included, of the loading cone", "°", above=0, below=180)
    cone_friction: float = parameter(0.0, "between head and cone", at_least=0, at_most=2)
    load_angle: float = parameter(
        0.0, "of the force against the axis, towards the angle 0", "°", at_least=0, at_most=80
    )
    force: LoadPath | None = parameter(
        None, f"on the cone; {_DEFAULT_FORCE:g} unless travel is given", "N", at_least=0
    )
    travel: LoadPath | None = parameter(None, "of the cone since first touch", "mm", at_least=0)
    stem_material: Material = parameter(STEEL, "steel, titanium, cobalt-chrome or your own")
    pull_off: bool = parameter(
        False, "release the load, then find the force that pulls off the head"
    )
    load = "force"

    def check(self) -> None:
        if self.force is not None and self.travel is not None:
            raise InputError("give force or travel, not both")
        if self.force is None and self.travel is None:
            checks.store(self, force=_DEFAULT_FORCE)
        self._check_wall()
        self._check_cone()
        if abs(self.mismatch_arcmin) >= 60 * self.taper_angle:
            raise InputError(
                f"mismatch_arcmin {self.mismatch_arcmin:g} is as large as the taper_angle itself"
            )
        if self.form_error is not None:
            self._check_form_error(np.array(self.form_error).reshape(-1, 2 + self._has_traces))
        if self.out_of_roundness > _LARGEST_FORM_ERROR * self.bore_radius:
            raise InputError(
                f"out_of_roundness {self.out_of_roundness:g} mm is too much for a form error; "
                "it is in mm (10 µm is 0.01)"
            )
        if self.load_angle:
            self._check_load_angle()

    def replace(self, **changes: Any) -> Self:
        if changes.get("force") is not None or changes.get("travel") is not None:
            changes = {"force": None, "travel": None} | changes
        return super().replace(**changes)

    def model(self) -> Model:
        control = "force" if self.travel is None else "travel"
        path = list(np.atleast_1d(getattr(self, control)))
        measurements: dict[str, measure.Measurement] = {
            "force": measure.PlatenForce("top"),
            "travel": measure.Travel("top"),
        }
        if self.pull_off:
            path += [0.0] * bool(path[-1] != 0)
            measurements["pull_off_force"] = measure.PullOff("face", "y")
        is_round = not (self.out_of_roundness or self._has_traces)
        if self.form_error is None:
            gap = self._conical_gap if is_round else self._lobed_gap
        else:
            gap = self._gap if is_round else self._gap_round_axis
        bodies = [
            Body("head", self.material, self._head()),
            Body("stem", self.stem_material, self._stem()),
        ]
        contacts = [Contact("bore", "taper", friction=self.friction, gap=gap, name="taper")]
        load: Load
        if self.load_angle:
            tilt = math.radians(self.load_angle)
            band = _Band(self.diameter / 2, math.radians(90 - self.cone_angle / 2), tilt)
            support, load = Support("base"), Pressure("sphere", path, profile=band)
            measurements["force"] = measure.Reaction("base", "y", scale=1 / math.cos(tilt))
            del measurements["travel"]
        else:
            bodies.append(Body("cone", STEEL, self._cone()))
            contacts.append(Contact("seat", "sphere", friction=self.cone_friction, name="cone"))
            support, load = Support("base", "y"), Platen("top", **{control: path})
        return Model(
            bodies,
            idealisation="axisymmetric",
            supports=[support],
            loads=[load],
            contacts=contacts,
            assess="head",
            measurements=measurements,
        )

    @property
    def _detail(self) -> float:
        """The scale of the relief, the stem's overhangs and the cone's margins."""
        return min(1.0, self.bore_radius / _SMALLEST_FULL_SIZE_BORE)

    @property
    def _half_angle(self) -> float:
        return math.radians(self.taper_angle / 2)

    @property
    def _deep_end(self) -> float:
        return self.bore_length - self.face_offset

    def _bore_at(self, z: float) -> float:
        return self.bore_radius + (self._deep_end - z) * math.tan(self._half_angle)

    def _setbacks(self) -> tuple[float, float]:
        """How much of each edge a rounding of unit radius takes, at the mouth and the deep end."""
        deep_turn = self._half_angle + math.atan(_RELIEF_STEP / _RELIEF_START)
        return math.tan(math.pi / 4 - self._half_angle / 2), math.tan(deep_turn / 2)

    def _head(self) -> Outline:
        radius, z0, z1, s = self.diameter / 2, -self.face_offset, self._deep_end, self._detail
        relief, roof = self.bore_radius + s * _RELIEF_STEP, z1 + s * _RELIEF_TOP
        half_cone = math.radians(self.cone_angle / 2)
        touch = radius * math.cos(half_cone), radius * math.sin(half_cone)
        return Outline(
            [
                Corner(self._bore_at(z0), z0, "face", radius=self.edge_radius, rounding="bore"),
                Corner(math.sqrt(radius**2 - z0**2), z0, "sphere", center=(0, 0)),
                Corner(*touch, "sphere", center=(0, 0)),
                Corner(0, radius, "axis"),
                Corner(0, roof, "relief"),
                Corner(relief, roof, "relief", radius=s * _RELIEF_ROUNDING),
                Corner(relief, z1 + s * _RELIEF_START, "relief", radius=s * _RELIEF_ROUNDING),
                Corner(self.bore_radius, z1, "bore", radius=self.edge_radius, rounding="bore"),
            ]
        )

    def _stem(self) -> Outline:
        base = -self.face_offset - self._detail * _STEM_BELOW
        tip = self._deep_end + self._detail * _STEM_ABOVE
        return Outline(
            [
                (0, base, "base"),
                (self._bore_at(base), base, "taper"),
                (self._bore_at(tip), tip),
                (0, tip),
            ]
        )

    def _cone(self) -> Outline:
        radius, half, s = self.diameter / 2, math.radians(self.cone_angle / 2), self._detail
        inner, outer = s * _CONE_BORE, radius + s * _CONE_RIM
        high, low = ((radius - r * math.cos(half)) / math.sin(half) for r in (inner, radius))
        top = high + s * _CONE_TOP
        return Outline(
            [(inner, high, "seat"), (radius, low), (outer, low), (outer, top, "top"), (inner, top)]
        )

    def _gap(self, r: Floats, z: Floats) -> Floats:
        """The mismatch and the form error, as a gap on the perfect taper that closes at one point.

        They move the bore by micrometres, so all heads of one design can share a mesh.
        """
        first_touch = self._deviation(self._heights()).min()
        return (self._deviation(z) - first_touch) * math.cos(self._half_angle)

    @property
    def _has_traces(self) -> bool:
        """Whether the form error was measured round the axis."""
        return bool(self.form_error and len(self.form_error[0]) == 3)

    def _gap_round_axis(self, r: Floats, z: Floats, theta: Floats) -> Floats:
        """The same for a bore that is out of round."""
        return (self._deviation_round_axis(z, theta) - _first_touch(self)) * math.cos(
            self._half_angle
        )

    @linear_in_section
    def _conical_gap(self, r: Floats, z: Floats) -> Floats:
        return self._gap(r, z)

    @linear_in_section
    def _lobed_gap(self, r: Floats, z: Floats, theta: Floats) -> Floats:
        return self._gap_round_axis(r, z, theta)

    def _deviation_round_axis(self, z: Floats, theta: Floats) -> Floats:
        deviation = self._deviation(z) + self.out_of_roundness * np.cos(self.lobes * theta) / 2
        if self._has_traces:
            deviation += deviation_at(self.form_error, z + self.face_offset, theta)
        return deviation

    def _heights(self) -> Floats:
        """Where the bore may be narrowest: the ends of its straight part, and at each reading."""
        mouth, deep = (self.edge_radius * math.cos(self._half_angle) * s for s in self._setbacks())
        low, high = -self.face_offset + mouth, self._deep_end - deep
        measured = {row[0] - self.face_offset for row in self.form_error or ()}
        return np.clip([low, high, *measured], low, high)

    def _deviation(self, z: Floats) -> Floats:
        """How much wider the bore is than the stem, but for a constant."""
        narrower = self._half_angle - math.radians(self.mismatch_arcmin / 120)
        deviation = (self._deep_end - z) * (math.tan(narrower) - math.tan(self._half_angle))
        if self.form_error is not None and not self._has_traces:
            depth, measured = np.array(sorted(map(tuple, self.form_error))).T
            deviation = deviation + np.interp(z + self.face_offset, depth, measured)
        return deviation

    def _check_wall(self) -> None:
        radius, s = self.diameter / 2, self._detail
        no_wall = f"leaves no wall in a head of diameter {self.diameter:g}"
        check_below("face_offset", self.face_offset, radius, no_wall)
        roof = self._deep_end + s * _RELIEF_TOP
        if roof >= 0.98 * radius:
            raise InputError(f"bore_length {self.bore_length:g} {no_wall}; make the bore shorter")
        face = math.sqrt(radius**2 - self.face_offset**2)
        widest = min(
            face - self.bore_length * math.tan(self._half_angle),
            math.sqrt(radius**2 - roof**2) - s * _RELIEF_STEP,
        )
        if self.bore_radius >= widest:
            way_out = f"use less than {widest:.3g}" if widest > 0 else "make the bore shorter"
            raise InputError(f"bore_radius {self.bore_radius:g} {no_wall}; {way_out}")
        mouth, deep = self._setbacks()
        slope = math.atan(_RELIEF_STEP / _RELIEF_START)
        ramp = math.hypot(_RELIEF_STEP, _RELIEF_START) - _RELIEF_ROUNDING * math.tan(slope / 2)
        roundest = min(
            (face - self._bore_at(-self.face_offset)) / mouth,
            self.bore_length / (mouth + deep),
            s * ramp / deep,
        )
        if self.edge_radius >= roundest:
            raise InputError(
                f"edge_radius {self.edge_radius:g} does not fit the bore and the face; "
                f"use less than {roundest:.3g}, or a smaller bore_radius"
            )

    def _check_cone(self) -> None:
        radius = self.diameter / 2
        widest = 2 * math.degrees(math.acos(min(1.0, 1.2 * self._detail * _CONE_BORE / radius)))
        if not 40 <= self.cone_angle <= widest:
            raise InputError(
                f"cone_angle {self.cone_angle:g} makes the head touch the cone at its rim; "
                f"use 40 to {widest:.3g}"
            )

    def _check_load_angle(self) -> None:
        for name in ("travel", "cone_friction"):
            if getattr(self, name):
                raise InputError(
                    f"{name} does not work with load_angle, where a band of pressure takes the "
                    "place of the cone; give force, and no cone_friction"
                )
        face = math.degrees(math.acos(-self.face_offset / (self.diameter / 2)))
        if self.load_angle > (most := face - (90 - self.cone_angle / 2) - 4 * _BAND_WIDTH):
            raise InputError(
                f"load_angle {self.load_angle:g} tilts the cone beyond the sphere; "
                f"use at most {most:.3g}"
            )

    def _check_form_error(self, table: Floats) -> None:
        depth, deviation = table[:, 0], table[:, -1]
        if self._has_traces:
            deviation_at(self.form_error, np.zeros(1), np.zeros(1))
        elif len(depth) < 2 or len(set(depth)) < len(depth):
            raise InputError("form_error needs at least two rows, each at a depth of its own")
        outside = depth[(depth < -0.1 * self.bore_length) | (depth > 1.1 * self.bore_length)]
        # A single trace stands for the whole bore.
        if len(outside) or 0 < np.ptp(depth) < 0.5 * self.bore_length:
            raise InputError(
                f"form_error runs from depth {depth.min():g} to {depth.max():g}; it must cover "
                f"most of the bore, from 0 at the face to {self.bore_length:g} mm, and no more"
            )
        if np.ptp(deviation) > _LARGEST_FORM_ERROR * self.bore_radius:
            raise InputError(
                f"form_error varies by {np.ptp(deviation):g} mm, too much for a form error; "
                "deviations are in mm (2 µm is 0.002)"
            )


@lru_cache(maxsize=8)
def _first_touch(head: HipHead) -> float:
    """The least deviation of a bore that is out of round, sought every twentieth of a degree."""
    lobes = math.pi / head.lobes * np.arange(1, 2 * head.lobes, 2)
    theta = np.append(np.radians(np.arange(0, 360, 0.05)), lobes)
    return float(head._deviation_round_axis(head._heights()[:, None], theta).min())
