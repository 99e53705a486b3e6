"""A ceramic hip head on a metal taper, loaded through a cone as in the burst test of ISO 7206."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Any, Self

import numpy as np

from ceramfem.core import checks
from ceramfem.core.arrays import Floats
from ceramfem.core.errors import InputError
from ceramfem.core.options import described, parameter
from ceramfem.core.user_functions import linear_in_section
from ceramfem.geometries._head_shape import HeadShape, head_shape
from ceramfem.geometries._roundness import deviation_at
from ceramfem.materials import STEEL, Material
from ceramfem.model import (
    Body,
    Contact,
    Load,
    LoadPath,
    Model,
    Part,
    Platen,
    Pressure,
    Support,
    measure,
)

_DEFAULT_FORCE = 6442.0
_SIZES = attrgetter(*(field.name for field in fields(HeadShape)))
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
        _ = self._shape  # which checks the sizes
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
        gap = self._gap if is_round else self._gap_round_axis
        bodies = [
            Body("head", self.material, self._shape.head),
            Body("stem", self.stem_material, self._shape.stem),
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
            bodies.append(Body("cone", STEEL, self._shape.cone))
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

    @cached_property
    def _shape(self) -> HeadShape:
        return head_shape(*_SIZES(self))

    # A study's folder knows the two gaps by their names.
    @linear_in_section(lambda head: head.form_error is None)
    def _gap(self, r: Floats, z: Floats) -> Floats:
        """The mismatch and the form error, as a gap on the perfect taper that closes at one point.

        They move the bore by micrometres, so all heads of one design can share a mesh.
        """
        first_touch = self._deviation(self._heights()).min()
        return (self._deviation(z) - first_touch) * math.cos(self._shape.half_angle)

    @property
    def _has_traces(self) -> bool:
        """Whether the form error was measured round the axis."""
        return bool(self.form_error and len(self.form_error[0]) == 3)

    @linear_in_section(lambda head: head.form_error is None)
    def _gap_round_axis(self, r: Floats, z: Floats, theta: Floats) -> Floats:
        """The same for a bore that is out of round."""
        return (self._deviation_round_axis(z, theta) - _first_touch(self)) * math.cos(
            self._shape.half_angle
        )

    def _deviation_round_axis(self, z: Floats, theta: Floats) -> Floats:
        deviation = self._deviation(z) + self.out_of_roundness * np.cos(self.lobes * theta) / 2
        if self._has_traces:
            deviation += deviation_at(self.form_error, z + self.face_offset, theta)
        return deviation

    def _heights(self) -> Floats:
        """Where the bore may be narrowest: the ends of its straight part, and at each reading."""
        low, high = self._shape.straight_bore
        measured = {row[0] - self.face_offset for row in self.form_error or ()}
        return np.array([low, high, *(z for z in measured if low < z < high)])

    def _deviation(self, z: Floats) -> Floats:
        """How much wider the bore is than the stem, but for a constant."""
        shape = self._shape
        narrower = shape.half_angle - math.radians(self.mismatch_arcmin / 120)
        deviation = (shape.deep_end - z) * (math.tan(narrower) - math.tan(shape.half_angle))
        if self.form_error is not None and not self._has_traces:
            depth, measured = np.array(sorted(map(tuple, self.form_error))).T
            deviation = deviation + np.interp(z + self.face_offset, depth, measured)
        return deviation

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
