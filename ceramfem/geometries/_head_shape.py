"""The outlines of a perfect hip head, its stem and its cone, and the sizes that they allow."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

from ceramfem.core.errors import InputError
from ceramfem.geometries._limits import check_below
from ceramfem.model import Corner, Outline

# The details of Kovář's (2018) head of 32 mm. They keep their size in a larger head, and shrink
# in one whose bore is too small for them.
_RELIEF_STEP, _RELIEF_START, _RELIEF_TOP, _RELIEF_ROUNDING = 0.6, 1.8, 4.5, 2.0
_STEM_BELOW, _STEM_ABOVE = 5.0, 1.0
_CONE_BORE, _CONE_RIM, _CONE_TOP = 3.0, 4.0, 5.0
_SMALLEST_FULL_SIZE_BORE = 4.0


@dataclass(frozen=True)
class HeadShape:
    """The sizes are those of `HipHead`."""

    diameter: float
    face_offset: float
    bore_length: float
    bore_radius: float
    taper_angle: float
    edge_radius: float
    cone_angle: float

    def __post_init__(self) -> None:
        self._check_wall()
        self._check_cone()

    @property
    def _detail(self) -> float:
        """The scale of the relief, the stem's overhangs and the cone's margins."""
        return min(1.0, self.bore_radius / _SMALLEST_FULL_SIZE_BORE)

    @property
    def half_angle(self) -> float:
        return math.radians(self.taper_angle / 2)

    @property
    def deep_end(self) -> float:
        return self.bore_length - self.face_offset

    def _bore_at(self, z: float) -> float:
        return self.bore_radius + (self.deep_end - z) * math.tan(self.half_angle)

    def _setbacks(self) -> tuple[float, float]:
        """How much of each edge a rounding of unit radius takes, at the mouth and the deep end."""
        deep_turn = self.half_angle + math.atan(_RELIEF_STEP / _RELIEF_START)
        return math.tan(math.pi / 4 - self.half_angle / 2), math.tan(deep_turn / 2)

    @cached_property
    def straight_bore(self) -> tuple[float, float]:
        """The heights at which the roundings leave the bore."""
        mouth, deep = (self.edge_radius * math.cos(self.half_angle) * s for s in self._setbacks())
        return -self.face_offset + mouth, self.deep_end - deep

    @cached_property
    def head(self) -> Outline:
        radius, z0, z1, s = self.diameter / 2, -self.face_offset, self.deep_end, self._detail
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

    @cached_property
    def stem(self) -> Outline:
        base = -self.face_offset - self._detail * _STEM_BELOW
        tip = self.deep_end + self._detail * _STEM_ABOVE
        return Outline(
            [
                (0, base, "base"),
                (self._bore_at(base), base, "taper"),
                (self._bore_at(tip), tip),
                (0, tip),
            ]
        )

    @cached_property
    def cone(self) -> Outline:
        radius, half, s = self.diameter / 2, math.radians(self.cone_angle / 2), self._detail
        inner, outer = s * _CONE_BORE, radius + s * _CONE_RIM
        high, low = ((radius - r * math.cos(half)) / math.sin(half) for r in (inner, radius))
        top = high + s * _CONE_TOP
        return Outline(
            [(inner, high, "seat"), (radius, low), (outer, low), (outer, top, "top"), (inner, top)]
        )

    def _check_wall(self) -> None:
        radius, s = self.diameter / 2, self._detail
        no_wall = f"leaves no wall in a head of diameter {self.diameter:g}"
        check_below("face_offset", self.face_offset, radius, no_wall)
        roof = self.deep_end + s * _RELIEF_TOP
        if roof >= 0.98 * radius:
            raise InputError(f"bore_length {self.bore_length:g} {no_wall}; make the bore shorter")
        face = math.sqrt(radius**2 - self.face_offset**2)
        widest = min(
            face - self.bore_length * math.tan(self.half_angle),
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


# The rows of a study mostly share one shape, which is then checked and drawn once.
head_shape = lru_cache(maxsize=8)(HeadShape)
