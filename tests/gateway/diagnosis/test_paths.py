"""The cheapest path, against trying every one."""

from itertools import pairwise, product

import numpy as np
import pytest

from heliolog._diagnosis import paths

JUMP, SLIDE = 1.0, 0.3


def cost(misfit, path):
    moves = sum((0, SLIDE, JUMP)[min(abs(one - other), 2)] for one, other in pairwise(path))
    return misfit[range(len(path)), path].sum() + moves


@pytest.mark.parametrize("block", [1, 2, 4, 100])
def test_no_path_is_cheaper_whatever_the_blocks(monkeypatch, block):
    monkeypatch.setattr(paths, "_BLOCK", block)
    for seed in range(5):
        misfit = 2 * np.random.default_rng(seed).random((5, 4))
        found = paths.cheapest_path(misfit.__getitem__, 5, JUMP, slide=SLIDE)
        assert tuple(found) == min(product(range(4), repeat=5), key=lambda path: cost(misfit, path))
