"""Tree-structured vector quantization (Reitsamer 2008, 5.1)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synthesis.baselines.job import Floats
from synthesis.core.kernels import kernel

_LLOYD_STEPS = 4


class Tree(NamedTuple):
    """Node 0 is the root."""

    codes: Floats  # (nodes, D) the centroid of each node's vectors
    links: NDArray[np.int64]  # (nodes, 3) first of two children or 0; start and stop in `members`
    members: NDArray[np.int64]  # (N,) the vectors' numbers, leaf by leaf


@kernel(fastmath=True)
def distance(a: Floats, i: int, b: Floats, j: int) -> np.float32:
    """The squared distance of `a[i]` from `b[j]`."""
    total = np.float32(0)
    for n in range(a.shape[1]):
        total += (a[i, n] - b[j, n]) * (a[i, n] - b[j, n])
    return total


def build_tree(vectors: Floats, leaf: int) -> Tree:
    """Split `(N, D)` in two by Lloyd's steps, and so on until at most `leaf` are left together."""
    most = 8 * len(vectors) // leaf + 3
    codes, links = np.zeros((most, vectors.shape[1]), np.float32), np.zeros((most, 3), np.int64)
    tree = Tree(codes, links, np.arange(len(vectors)))
    _split(vectors, leaf, *tree)
    return tree


@kernel
def _split(
    vectors: Floats, leaf: int, codes: Floats, links: NDArray[np.int64], members: NDArray[np.int64]
) -> None:
    links[0, 2], node, count = len(vectors), -1, 1
    while node + 1 < count and count + 2 <= len(links):
        node += 1
        start, stop = links[node, 1], links[node, 2]
        if stop - start <= leaf:
            continue
        middle = (start + stop) // 2
        for step in range(_LLOYD_STEPS + 1):
            for child in range(2):
                first, last = (middle, stop) if child else (start, middle)
                for n in range(codes.shape[1]):
                    codes[count + child, n] = 0
                share = np.float32(1 / (last - first))
                for at in range(first, last):
                    for n in range(codes.shape[1]):
                        codes[count + child, n] += share * vectors[members[at], n]
            if step == _LLOYD_STEPS:
                break
            middle = start
            for at in range(start, stop):
                member = members[at]
                if distance(vectors, member, codes, count) < distance(
                    vectors, member, codes, count + 1
                ):
                    members[at], members[middle] = members[middle], member
                    middle += 1
            if middle in (start, stop):  # the vectors are all alike
                middle = (start + stop) // 2
        links[node, 0] = count
        links[count, 1], links[count, 2] = start, middle
        links[count + 1, 1], links[count + 1, 2] = middle, stop
        count += 2
