"""GMRES against Gaussian elimination."""

import numpy as np
import pytest

from ceramfem.contact.krylov import gmres


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("most", [4, 40])
def test_the_norm_that_gmres_gives_is_that_of_its_residual(seed, most):
    random = np.random.default_rng(seed)
    matrix, right = 5 * np.eye(30) + random.normal(size=(30, 30)), random.normal(size=30)
    found, left = gmres(lambda x: matrix @ x, right, 1e-9, most)
    assert left == pytest.approx(np.linalg.norm(right - matrix @ found), abs=1e-11)
    assert (left <= 1e-9) == (most > 30)
    assert (found == pytest.approx(np.linalg.solve(matrix, right), abs=1e-6)) == (most > 30)


@pytest.mark.parametrize("factor", [0.0, np.nan])
def test_gmres_does_not_call_a_singular_system_solved(factor):
    assert gmres(lambda x: factor * x, np.ones(4), 1e-9, 10)[1] == 2
