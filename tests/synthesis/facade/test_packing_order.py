import numpy as np
import pytest

from synthesis import InputError
from synthesis.facade import CutTables, FacadeSynthesizer


def test_tables_in_order_are_those_of_putting_each_facade_once_by_number(grid_facade):
    synthesizer = FacadeSynthesizer(grid_facade)
    facades = [
        facade
        for seed, height in enumerate((230, 311, 472))
        for facade in synthesizer.synthesize_walls([240, 240, 97, 333, 700], height, seed=seed)
    ]
    plain, shuffled = CutTables(len(facades)), CutTables(len(facades))
    for index, facade in enumerate(facades):
        plain.put(index, facade, 0)
    shuffled.put(3, synthesizer.synthesize((555, 400), seed=9), 0)
    for count, index in enumerate(np.random.default_rng(0).permutation(len(facades))):
        if count == 7:  # as from the cache, which forgets what is stored already
            shuffled = CutTables.from_arrays(shuffled.to_arrays())
        shuffled.put(index, facades[index], 0)
    assert not np.array_equal(shuffled.records, plain.records)
    np.testing.assert_equal(shuffled.in_order().to_arrays(), plain.to_arrays())


def test_a_table_refuses_addresses_that_float32_would_round(grid_facade):
    full = CutTables(1).to_arrays() | {"cuts": np.zeros((2**24, 4), np.uint8)}
    with pytest.raises(InputError, match="fewer buildings"):
        CutTables.from_arrays(full).put(0, FacadeSynthesizer(grid_facade).synthesize((700, 400)), 0)
