import numpy as np
import pytest

from viscofit.data.dataset import Dataset
from viscofit.data.density import measured_density_curve
from viscofit.data.sampling import rows_across_range


def test_a_very_long_record_keeps_its_ends_and_its_quantiles():
    values = np.random.default_rng(0).uniform(0, 100, 200_000)
    chosen = values[rows_across_range(values, 5)]
    assert (chosen[0], chosen[-1]) == (values.min(), values.max())
    assert chosen == pytest.approx([0, 25, 50, 75, 100], abs=1)


def test_a_very_long_record_keeps_every_set_point_of_a_cycle():
    """An even step through these rows would meet the same few set points again and again."""
    set_points = np.linspace(280, 360, 20)
    temperature = np.tile(set_points, 10_000)
    dataset = Dataset.from_arrays(temperature=temperature, density=1200 - temperature)
    nodes, densities = measured_density_curve(dataset)
    assert nodes.tolist() == set_points.tolist()
    assert densities == pytest.approx(1200 - set_points)


def test_a_very_long_record_of_two_densities_at_each_temperature_has_no_density_curve():
    temperature = np.tile(np.linspace(280, 360, 100_000), 2)
    density = np.repeat([800.0, 850.0], 100_000)
    assert measured_density_curve(Dataset.from_arrays(temperature=temperature, density=density)) is None
