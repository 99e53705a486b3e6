"""What happens along one contact pair at one moment."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ceramfem.core.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False, repr=False)
class ContactResult:
    """Arrays over the contact nodes, in order along the pair's first edge.

    `distance` (mm) runs along that edge with its body on the left, and `position` is (c, 2).
    `pressure` and `shear` (MPa) act on the first edge; `gap` and `slip` (mm) are means around each
    node. Shear and slip are positive towards a greater distance. `status` is "open", "stick" or
    "slip", `area` (mm²) is each node's share of the surface, and `joined` says whether a node and
    the next are neighbours.

    Where the contact varies round the axis, the nodes of one meridian after another fill the
    arrays. Each node then has an `angle` in degrees, a `hoop_shear` and a `hoop_slip`.
    """

    distance: Floats
    position: Floats
    pressure: Floats
    shear: Floats
    gap: Floats
    slip: Floats
    status: np.ndarray
    area: Floats
    joined: Mask
    angle: Floats | None = None
    hoop_shear: Floats | None = None
    hoop_slip: Floats | None = None

    def __repr__(self) -> str:
        return f"ContactResult({', '.join(f'{k}={v:.4g}' for k, v in self.to_dict().items())})"

    @property
    def force(self) -> float:
        """The pressure integrated over the area, in N."""
        return float(self.pressure @ self.area)

    @property
    def peak_pressure(self) -> float:
        return float(self.pressure.max())

    @property
    def penetration(self) -> float:
        """The deepest overlap, in mm; only a penalty leaves one."""
        return max(0.0, -float(self.gap.min()))

    @cached_property
    def width(self) -> float:
        """The length over which the edges touch, in mm; round an axis, on the widest meridian."""
        if self.angle is not None:
            return max(meridian.width for meridian in self.meridians())
        ends = (self.ends(patch) for patch in self.patches())
        return float(sum(high - low for low, high in ends))

    @property
    def stick_share(self) -> float:
        """The share of the touching area that sticks."""
        touching = self.area[self.pressure > 0].sum()
        sticking = self.area[(self.pressure > 0) & (self.status == "stick")].sum()
        return float(sticking / touching) if touching else 0.0

    def to_dict(self) -> dict[str, Any]:
        names = ("force", "peak_pressure", "width", "stick_share", "penetration")
        return {name: getattr(self, name) for name in names}

    def meridians(self) -> list["ContactResult"]:
        """Each meridian alone, with the areas that it would have if it went all round."""
        if self.angle is None:
            return [self]
        count = len(np.unique(self.angle))
        names = ("distance", "position", "pressure", "shear", "gap", "slip", "status")
        columns = [np.split(getattr(self, name), count) for name in names]
        area = count * np.split(self.area, count)[0]
        shared: dict[str, Any] = {"area": area, "joined": self.joined[: len(area) - 1]}
        rows = zip(*columns, strict=True)
        return [ContactResult(**dict(zip(names, row, strict=True)), **shared) for row in rows]

    def patches(self) -> list[Ints]:
        """The runs of neighbouring nodes that are under pressure."""
        pressed = self.pressure > 0
        # Each node's link to the one before it, and one more beyond the last.
        linked = np.zeros(len(pressed) + 1, dtype=bool)
        linked[1:-1] = pressed[:-1] & pressed[1:] & self.joined
        (firsts,), (lasts,) = (pressed & ~linked[:-1]).nonzero(), (pressed & ~linked[1:]).nonzero()
        return [np.arange(first, last + 1) for first, last in zip(firsts, lasts, strict=True)]

    def ends(self, patch: Ints) -> tuple[float, float]:
        """The distances at which a patch begins and ends, between the nodes."""
        first, last = patch[0], patch[-1]
        before = first - 1 if first > 0 and self.joined[first - 1] else first
        after = last + 1 if last < len(self.joined) and self.joined[last] else last
        return self._end(patch, before), self._end(patch[::-1], after)

    def _end(self, inwards: Ints, outside: int) -> float:
        """Pressure rises from a smooth end as √s, so the force so far to the power ⅔ is linear."""
        s = [float(self.distance[outside]), *self.distance[inwards[:6]].tolist()]
        if outside == inwards[0] or len(s) < 7:
            return (s[0] + s[1]) / 2
        borders = [(first + second) / 2 for first, second in pairwise(s)]
        widths = [abs(second - first) for first, second in pairwise(borders)]
        rise = (self.pressure[inwards[:5]] * widths).cumsum() ** (2 / 3)
        end = borders[2] - rise[1] * (borders[4] - borders[2]) / (rise[3] - rise[1])
        low, high = sorted((2 * s[0] - s[1], s[1]))
        return float(min(max(end, low), high))
