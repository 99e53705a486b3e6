"""The displacement space and the structure of a whole series, made of those of its harmonics."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ceramfem.core.arrays import Floats, Ints
from ceramfem.elasticity.fourier.series import Fourier, Series
from ceramfem.elasticity.kinematics import Harmonic
from ceramfem.elasticity.space import NodePoints, Points, Space, elasticities
from ceramfem.elasticity.structure import Structure
from ceramfem.model import Model
from ceramfem.model.angles import at_angles


class FourierSpace(Space):
    """Its points are those of the `section`, each at every angle of the series' quadrature.

    Their positions are (x, y, θ). Given other `angles`, they lie on those meridians instead.
    """

    def __init__(
        self, section: Space, model: Model, series: Series, angles: Floats | None = None
    ) -> None:
        self.section, self.series, self._model = section, series, model
        self.mesh, self.thickness = section.mesh, section.thickness
        self.angles, self.weights = series.rule(series.angle_count)
        if angles is not None:
            self.angles, self.weights = angles, np.full(len(angles), 1 / len(angles))
        self.kinematics = Fourier(series=series, angles=tuple(self.angles))
        self._hooke = elasticities(model, self.kinematics)

    def meridian(self, angle: float) -> "FourierSpace":
        return FourierSpace(self.section, self._model, self.series, np.array([angle]))

    @cached_property
    def everywhere(self) -> Points:
        return self.revolved(self.section.everywhere)

    def points(self, elements: Ints, reference: Floats, weights: Floats | float = 0.0) -> Points:
        return self.revolved(self.section.points(elements, reference, weights))

    def at_nodes(self, elements: Ints | None = None) -> NodePoints:
        nodes = self.section.at_nodes(elements)
        inside = at_angles(nodes.inside, self.angles).swapaxes(2, 3)
        points = self.revolved(nodes)
        return points.with_inside(inside.reshape(*points.volume.shape, 2, 3))

    def revolved(self, points: Points) -> Points:
        """Point j of a triangle becomes the points jA to jA + A − 1."""
        shape = len(points.volume), points.volume.shape[1] * len(self.angles)
        return Points(
            elements=points.elements,
            nodes=points.nodes,
            position=at_angles(points.position, self.angles).reshape(*shape, 3),
            volume=(points.volume[..., None] * self.weights).reshape(shape),
            operators=points.operators,
            material=points.material,
            elasticities=self._hooke,
            kinematics=self.kinematics,
        )

    def on_meridian(self, displacement: Floats, angle: float = 0.0) -> Floats:
        terms = displacement.reshape(len(displacement), -1, 3)
        return np.einsum("ntd,td->nd", terms, self.series.basis(np.array(angle)))


class HarmonicSpace(Space):
    """The section with the three unknowns of one harmonic. It has no points but `everywhere`."""

    def __init__(self, section: Space, model: Model, order: int) -> None:
        self.mesh, self.thickness, self._section = section.mesh, section.thickness, section
        self.kinematics = Harmonic(order)
        self._hooke = elasticities(model, self.kinematics)

    @property
    def everywhere(self) -> Points:
        return replace(
            self._section.everywhere, kinematics=self.kinematics, elasticities=self._hooke
        )


class FourierStructure(Structure):
    """The terms side by side. Each has the rigid motions of its harmonic's own structure."""

    space: FourierSpace

    def __init__(self, space: FourierSpace, section: Structure, terms: list[Structure]) -> None:
        self.space, self.holds, self._terms = space, section.holds, terms
        rigid = [term.rigid for term in terms]
        self.rigid_terms = np.repeat(np.arange(len(rigid)), [each.shape[1] for each in rigid])
        motions = np.zeros((len(space.mesh.nodes), len(rigid), 3, len(self.rigid_terms)))
        for term, own in enumerate(rigid):
            motions[:, term, :, self.rigid_terms == term] = own.T.reshape(-1, len(motions), 3)
        self.rigid = motions.reshape(space.unknowns, -1)

    def element_forces(self, displacement: Floats) -> Floats:
        by_term = zip(self._terms, np.split(displacement, len(self._terms), axis=2), strict=True)
        return np.concatenate([term.element_forces(own) for term, own in by_term], axis=2)
