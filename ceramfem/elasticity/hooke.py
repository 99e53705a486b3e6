"""Hooke's law for an isotropic solid, σ = λ tr(ε) I + 2G ε, and the invariants of stress.

In plane stress, σzz = 0 turns λ into E ν / (1 − ν²).
"""

import numpy as np

from ceramfem.core.arrays import Floats
from ceramfem.core.tensors import principal_stresses
from ceramfem.materials import Material


def stiffness(material: Material, idealisation: str, components: int = 4) -> Floats:
    """The matrix D from strain to stress, over xx yy zz xy, and with six components yz xz."""
    e, nu = material.youngs_modulus, material.poisson_ratio
    shear = e / (2 * (1 + nu))
    if idealisation == "plane-stress":
        lame, normal = e * nu / (1 - nu**2), np.array([1.0, 1, 0, 0])
    else:
        lame, normal = e * nu / ((1 + nu) * (1 - 2 * nu)), np.array([1.0, 1, 1, 0])
    normal, is_shear = np.pad(normal, (0, components - 4)), np.arange(components) > 2
    return lame * np.outer(normal, normal) + shear * np.diag(2 * normal + is_shear)


def thermal_stress(material: Material, idealisation: str, expansion: float = 1.0) -> Floats:
    """The stress (4,) of a thermal strain, the `expansion`, with all strain prevented."""
    strain = expansion * np.array([1.0, 1, 1, 0])
    return -stiffness(material, idealisation) @ strain


def max_principal(stress: Floats) -> Floats:
    """The highest principal value of stresses (..., 4 or 6)."""
    if stress.shape[-1] == 6:
        return principal_stresses(stress)[..., 0]
    centre, radius = _mohr_circle(stress)
    return np.maximum(centre + radius, stress[..., 2])


def min_principal(stress: Floats) -> Floats:
    """The least principal value of stresses (..., 4 or 6)."""
    if stress.shape[-1] == 6:
        return principal_stresses(stress)[..., 2]
    centre, radius = _mohr_circle(stress)
    return np.minimum(centre - radius, stress[..., 2])


def _mohr_circle(stress: Floats) -> tuple[Floats, Floats]:
    xx, yy, xy = stress[..., 0], stress[..., 1], stress[..., 3]
    return (xx + yy) / 2, np.sqrt(((xx - yy) / 2) ** 2 + xy**2)


def von_mises(stress: Floats) -> Floats:
    """The equivalent stress √(3 J₂) of stresses (..., 4 or 6)."""
    xx, yy, zz, *shears = np.moveaxis(stress, -1, 0)
    normal = ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2
    return np.sqrt(normal + 3 * sum(shear**2 for shear in shears))
