"""The minimum cut of a 4-connected grid (Boykov and Kolmogorov's two search trees)."""

import numpy as np
from numpy.typing import NDArray

from synthesis.core.kernels import kernel

_Floats = NDArray[np.float32]
_ROOT, _ORPHAN = 4, 5  # in place of the direction of a node's parent


@kernel
def cut_grid(preference: _Floats, right: _Floats, down: _Floats) -> NDArray[np.bool_]:
    """The cheapest choice of True or False for each pixel. All three arrays are `(H, W)`.

    A pixel pays its `preference` for being False, or minus that for being True, whichever is
    positive. It pays `right` or `down` for differing from that neighbour. A tie is False.
    """
    height, width = preference.shape
    stride = width + 1  # a spare column and two spare rows stand in for bounds checks
    count = (height + 2) * stride
    steps = (1, stride, -1, -stride)
    capacity = np.zeros((count, 4), np.float32)
    terminal = np.zeros(count, np.float32)
    tree = np.zeros(count, np.int32)  # 1 source, -1 sink, 0 free
    parent, stamp = np.zeros(count, np.int32), np.zeros(count, np.int32)
    queue, queued = np.zeros(count, np.int32), np.zeros(count, np.int32)
    orphans = np.zeros(count, np.int32)
    head = tail = 0
    for y in range(height):
        for x in range(width):
            node = (y + 1) * stride + x
            if x + 1 < width:
                capacity[node, 0] = capacity[node + 1, 2] = right[y, x]
            if y + 1 < height:
                capacity[node, 1] = capacity[node + stride, 3] = down[y, x]
            terminal[node] = preference[y, x]

    # Where preferences are dense most flow is local, and one sweep sends it without the trees.
    for node in range(stride, count - stride):
        for way in range(2):
            other = node + steps[way]
            if terminal[other] != 0:
                flow = min(max(terminal[node], -capacity[other, way ^ 2]), capacity[node, way])
                terminal[node], terminal[other] = terminal[node] - flow, terminal[other] + flow
                capacity[node, way] -= flow
                capacity[other, way ^ 2] += flow
        tree[node] = (terminal[node] > 0) - (terminal[node] < 0)
    for node in range(stride, count - stride):
        side = tree[node]
        if side:
            terminal[node], parent[node] = abs(terminal[node]), _ROOT
            around = tree[node - 1] + tree[node + 1] + tree[node - stride] + tree[node + stride]
            if around != 4 * side:
                queue[tail], queued[node] = node, 1
                tail += 1

    time = 0
    while head != tail:
        node = queue[head]
        side, bridge = tree[node], -1
        for way in range(4 if side else 0):
            other = node + steps[way]
            if (capacity[node, way] if side > 0 else capacity[other, way ^ 2]) <= 0:
                continue
            if tree[other] == -side:
                bridge = way
                break
            if tree[other] == 0:
                tree[other], parent[other] = side, way ^ 2
                if not queued[other]:
                    queue[tail], queued[other] = other, 1
                    tail = (tail + 1) % count
        if bridge < 0:
            queued[node], head = 0, (head + 1) % count
            continue

        # Push as much as the path through the bridge takes: measure it first, then apply it.
        start = node if side > 0 else node + steps[bridge]
        bridge = bridge if side > 0 else bridge ^ 2
        flow, lost = capacity[start, bridge], 0
        for applying in range(2):
            for end in range(2):
                at = start + end * steps[bridge]
                while parent[at] != _ROOT:
                    way = parent[at]
                    up = at + steps[way]
                    tail_node, tail_way = (at, way) if end else (up, way ^ 2)
                    if applying:
                        capacity[tail_node, tail_way] -= flow
                        capacity[tail_node + steps[tail_way], tail_way ^ 2] += flow
                        if capacity[tail_node, tail_way] <= 0:
                            parent[at], orphans[lost] = _ORPHAN, at
                            lost += 1
                    else:
                        flow = min(flow, capacity[tail_node, tail_way])
                    at = up
                if applying:
                    terminal[at] -= flow
                    if terminal[at] <= 0:
                        parent[at], orphans[lost] = _ORPHAN, at
                        lost += 1
                else:
                    flow = min(flow, terminal[at])
        capacity[start, bridge] -= flow
        capacity[start + steps[bridge], bridge ^ 2] += flow

        time += 1
        while lost:
            lost -= 1
            orphan = orphans[lost]
            side = tree[orphan]
            for way in range(4):
                other = orphan + steps[way]
                open_edge = capacity[other, way ^ 2] if side > 0 else capacity[orphan, way]
                if tree[other] != side or open_edge <= 0:
                    continue
                at = other
                while stamp[at] != time and parent[at] < _ROOT:
                    at += steps[parent[at]]
                if stamp[at] == time or parent[at] == _ROOT:
                    parent[orphan], at = way, orphan
                    while stamp[at] != time and parent[at] != _ROOT:
                        stamp[at] = time
                        at += steps[parent[at]]
                    break
            if parent[orphan] != _ORPHAN:
                continue
            tree[orphan] = 0
            for way in range(4):
                other = orphan + steps[way]
                if tree[other] != side:
                    continue
                open_edge = capacity[other, way ^ 2] if side > 0 else capacity[orphan, way]
                if open_edge > 0 and not queued[other]:
                    queue[tail], queued[other] = other, 1
                    tail = (tail + 1) % count
                if parent[other] == way ^ 2:
                    parent[other], orphans[lost] = _ORPHAN, other
                    lost += 1

    chosen = np.zeros((height, width), np.bool_)
    for y in range(height):
        for x in range(width):
            chosen[y, x] = tree[(y + 1) * stride + x] > 0
    return chosen
