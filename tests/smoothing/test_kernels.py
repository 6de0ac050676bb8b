import math

import numpy as np
import pytest
from scipy import integrate, stats

from localforecast import InputError
from localforecast.smoothing import KERNELS, as_kernel


@pytest.mark.parametrize("name", sorted(set(KERNELS) - {"cut-normal"}))
def test_kernels_are_densities(name):
    kernel = KERNELS[name]
    area = integrate.quad(kernel, *kernel.support, points=[0])[0]
    assert area == pytest.approx(1)


def test_the_cut_normal_includes_its_ends_despite_rounding():
    kernel = KERNELS["cut-normal"].one_sided()
    u = np.array([-1 - 1e-13, -0.5, 1e-13])
    np.testing.assert_allclose(kernel(u), stats.norm.pdf(u))
    assert not kernel([-1.001, 0.001]).any()


def test_a_point_on_the_edge_has_no_weight_from_rounding():
    assert KERNELS["epanechnikov"](1 - 1e-15) == 0


def test_a_users_function_keeps_its_tails():
    kernel = as_kernel(lambda u: math.exp(-abs(u)))
    np.testing.assert_allclose(kernel([0, 3]), np.exp([0, -3]))


@pytest.mark.parametrize("kernel", ["normal", 3, lambda u: 1 - u**2])
def test_bad_kernels_are_refused(kernel):
    with pytest.raises(InputError, match="kernel"):
        as_kernel(kernel)
