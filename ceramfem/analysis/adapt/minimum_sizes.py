"""Element sizes that contact needs, whatever the error estimate says.

Two meshes that both miss a contact patch agree with each other, so no estimate is believed until
every patch spans several elements. A patch that the mesh all but misses has its half-width a
forecast by Hertz's theory, with 1/R the relative curvature and E* the contact modulus:

    a = √(4 P R / (π E*)) under a line load P,    a = ∛(3 F R / (4 E*)) under a force F.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ceramfem.analysis.solution import Solution
from ceramfem.contact.mortar import Mortar
from ceramfem.contact.results import ContactResult
from ceramfem.core.arrays import Complexes, Floats, Ints, Mask
from ceramfem.meshing.mesh import Mesh
from ceramfem.meshing.shapes import chord_distance
from ceramfem.meshing.sizes import SMALLEST, Sizes, graded_points
from ceramfem.model import Model, measure

# Elements across a patch, before the split: for its risk, and for its pressure and its width.
_FOR_RISK, _FOR_PRESSURE, _FOR_WIDTH = 4, 12, 40
# A requested size counts as met by a side up to this many times as long. The coarse level is
# the stricter, so that the fine level seldom sends the mesh back.
_SLACK, _SLACK_COARSE = 3.0, 2.2
# A patch that carries less of its pair's force is left to the error estimate: in general, and
# if it is the strongest on a rounded edge.
_MINOR, _MINOR_ON_ROUNDING = 0.02, 1e-4
# A patch of so few nodes shows nothing of its true width.
_UNRESOLVED_NODES = 3
# An unresolved peak of pressure falls on any node within so many of its place.
_NEAR = 2
# In times the smallest size of any mesh. On a hip head, the false stress is then below 1 MPa.
_SMALLEST_UNDER_FRICTION = 10


def smallest_size(model: Model, mesh: Mesh) -> float:
    """Rounding tilts the normal of a side as 1/h, so a slip across it makes a false gap, and a
    false stress as 1/h². Friction draws the smallest sides to just such a place."""
    rough = any(pair.friction for pair in model.contacts)
    return SMALLEST * mesh.extent * (_SMALLEST_UNDER_FRICTION if rough else 1)


def contact_sizes(solution: Solution, steps: list[int], coarse: Mesh, tolerance: float) -> Sizes:
    """The sizes that the contact patches of some steps need, and the `coarse` mesh lacks."""
    model, requests = solution.model, Sizes()
    assessed = {model.body_names.index(body.name) for body in model.assessed}
    results = [solution.contacts(step) for step in steps]
    slack = _SLACK_COARSE if solution.discretisation.mesh is coarse else _SLACK
    smallest = 2 * smallest_size(model, coarse)
    for pair, mortar in zip(model.contacts, solution.discretisation.interface.mortars, strict=True):
        measured = [
            m for m in model.measurements.values() if getattr(m, "contact", "") == pair.name
        ]
        asked = set(map(type, measured)) & {measure.ContactWidth, measure.PeakPressure}
        if not asked and assessed.isdisjoint(mortar.bodies):
            continue
        inside = _FOR_PRESSURE * _strictness(tolerance) if asked else _FOR_RISK
        ends = _FOR_WIDTH * _strictness(tolerance) if measure.ContactWidth in asked else inside
        zones = []
        for found in results:
            for contact, leads in _leading_meridians(found[pair.name]):
                for nodes in _own_patches(contact, mortar.curvature * coarse.extent):
                    patch = _ContactZone(model, mortar, contact, nodes)
                    for along, sizes in patch.sizes(leads, inside, ends):
                        places = np.interp(along, contact.distance, contact.position @ [1, 1j])
                        zones.append((places, np.maximum(sizes, smallest)))
        requests += _pending_sizes(coarse, coarse.sides(pair.first), zones, slack)
    return requests


def _pending_sizes(
    mesh: Mesh, edge: Ints, zones: Sequence[tuple[Complexes, Floats]], slack: float
) -> Sizes:
    """The points and sizes of each zone in which some side of the edge is too long."""
    start, end, _ = mesh.side_points(edge)
    lengths, requests = mesh.side_lengths[edge], Sizes()
    for points, sizes in zones:
        nearest = chord_distance(points, start, end).argmin(axis=1)
        if (lengths[nearest] > slack * sizes).any():
            requests += graded_points(np.column_stack([points.real, points.imag]), sizes)
    return requests


def _leading_meridians(contact: ContactResult) -> Iterator[tuple[ContactResult, Mask]]:
    """Each meridian that presses hardest somewhere, with the nodes at which it does.

    Of like zones round an axis, the most loaded has the highest stress. But a tilted or a lobed
    body may touch on other meridians where the most loaded one is open.
    """
    if contact.angle is None:
        yield contact, np.ones(len(contact.area), dtype=bool)
        return
    meridians = contact.meridians()
    pressure = np.pad([meridian.pressure for meridian in meridians], ((0, 0), (_NEAR, _NEAR)))
    near = sliding_window_view(pressure, 2 * _NEAR + 1, axis=1).max(axis=2)
    leader = near.argmax(axis=0)
    for index in np.unique(leader):
        yield meridians[index], leader == index


def _own_patches(contact: ContactResult, curvature: Floats) -> Iterator[Ints]:
    """Those that need sizes of their own. The `curvature` is in times that of the model's size.

    A weak patch is mostly a ripple beside a strong one. But where a rounded edge only just touches,
    the pressure falls no faster than the root of the force, so its tension can still lead.
    """
    if len(patches := _bridged(contact)) <= 1:
        yield from patches
        return
    forces = contact.pressure * contact.area
    shares = [forces[nodes].sum() / contact.force for nodes in patches]
    rounded = curvature > 1
    rounding = rounded * np.cumsum(rounded & ~np.append(False, rounded[:-1] & contact.joined))
    taken = {0}
    for index in np.argsort(shares)[::-1]:
        nodes = patches[index]
        touched = set(rounding[max(0, nodes[0] - 1) : nodes[-1] + 2].tolist())
        if shares[index] >= (_MINOR if touched <= taken else _MINOR_ON_ROUNDING):
            taken |= touched
            yield nodes


def _bridged(contact: ContactResult) -> list[Ints]:
    """The patches, joined across single open nodes, which an unresolved peak leaves beside it."""
    patches: list[Ints] = []
    for nodes in contact.patches():
        one_node_apart = patches and nodes[0] - patches[-1][-1] == 2
        if one_node_apart and contact.joined[nodes[0] - 2 : nodes[0]].all():
            nodes = np.arange(patches.pop()[0], nodes[-1] + 1)
        patches.append(nodes)
    return patches


def _strictness(tolerance: float) -> float:
    return float(np.clip((0.01 / tolerance) ** 0.25, 1, 4))


@dataclass(frozen=True)
class _ContactZone:
    """Neighbouring nodes under pressure. It asks for sizes at distances along the edge."""

    model: Model
    mortar: Mortar
    contact: ContactResult
    nodes: Ints

    @cached_property
    def forces(self) -> Floats:
        return self.contact.pressure[self.nodes] * self.contact.area[self.nodes]

    def sizes(self, leads: Mask, inside: float, ends: float) -> Iterator[tuple[Floats, Floats]]:
        """Across the patch and at its shoulders, as far as its meridian `leads` there."""
        if leads[self.nodes[self.contact.pressure[self.nodes].argmax()]]:
            yield self._across(inside, ends)
        yield from self._shoulders(leads, inside)

    def _across(self, inside: float, ends: float) -> tuple[Floats, Floats]:
        """Sizes for so many elements across the patch: in its `inside`, and at its `ends`."""
        low, high = self.contact.ends(self.nodes)
        curvature = self.mortar.curvature[self.nodes].mean()
        if len(self.nodes) <= _UNRESOLVED_NODES and curvature > 0:
            centre = np.average(self.contact.distance[self.nodes], weights=self.forces)
            load = self.forces.sum() * self._contact_compliance / curvature
            depth = self._depth(self.nodes)
            half = (
                np.sqrt(4 * load / (np.pi * depth.mean())) if depth.all() else np.cbrt(0.75 * load)
            )
            low, high = max(low, centre - half), min(high, centre + half)
        return low + (high - low) / 6 * np.arange(7), (high - low) / np.array(
            [ends, *[inside] * 5, ends]
        )

    def _shoulders(self, leads: Mask, inside: float) -> Iterator[tuple[Floats, Floats]]:
        """Where a patch ends on a rounded edge, the pressure peaks in a far narrower zone.

        From afar it rises as K/√s, and the zone then has the width (3πKR / 2E*)^⅔.
        """
        contact, curvature = self.contact, self.mortar.curvature
        if len(self.nodes) <= _UNRESOLVED_NODES:
            return
        zones = []
        for outwards in (-1, 1):
            inwards = self.nodes[::-outwards]
            last, beyond = inwards[0], inwards[0] + outwards
            if not 0 <= beyond < len(curvature) or not contact.joined[min(last, beyond)]:
                continue
            sharpest = curvature[[last, beyond]].max()
            if sharpest <= 0 or not (depth := self._depth(inwards[:1])[0]):
                continue
            # K from the force within s of the end, for the least s that lies well outside the zone.
            s = np.cumsum(contact.area[inwards])[1:] / depth
            intensity = np.cumsum(self.forces[::-outwards])[1:] / depth / (2 * np.sqrt(s))
            widths = (1.5 * np.pi * intensity * self._contact_compliance / sharpest) ** (2 / 3)
            if len(outside := np.flatnonzero(s > 3 * widths)) == 0:
                continue
            # A weighted gap opens a node early, so the rounding may begin at the next one.
            rounded = curvature[[beyond, *inwards]] > sharpest / 4
            start = [beyond, *inwards][max(0, int(np.argmin(rounded)) - 1) if rounded[1] else 0]
            zones.append((last, contact.distance[start], outwards, widths[outside[0]]))
        for last, distance, outwards, width in zones:
            if not leads[last]:
                continue
            # An end that barely touches has a narrow zone, but a low peak beside the other's.
            width = max(width, *(other / 2 for *_, other in zones))
            yield distance + outwards * width / 2 * np.arange(4), np.full(4, width / inside)

    @property
    def _contact_compliance(self) -> float:
        """1/E*, in Hertz's notation."""
        materials = [self.model.bodies[index].material for index in self.mortar.bodies]
        return 2 * fmean((1 - m.poisson_ratio**2) / m.youngs_modulus for m in materials)

    def _depth(self, nodes: Ints) -> Floats:
        """The length of the contact out of the plane."""
        if self.model.axisymmetric:
            return 2 * np.pi * self.contact.position[nodes, 0]
        return np.full(len(nodes), self.model.thicknesses[self.mortar.bodies].min())
