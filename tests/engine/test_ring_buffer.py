import numpy as np

from engine import Resources
from engine.gl.ring_buffer import RingBuffer


class Owner:
    def __init__(self, rows):
        self.rows, self.uploads = rows, 0

    def upload(self):
        self.uploads += 1
        return self.rows


def test_a_span_always_holds_its_owners_rows_and_is_uploaded_once_while_there_is_room(gpu):
    rng, ring = (
        np.random.default_rng(0),
        RingBuffer(Resources(gpu), "test", np.zeros((50, 3), "u4")),
    )
    owners = [Owner(rng.integers(0, 999, (count, 3), "u4")) for count in (20, 0, 25, 50, 7)]
    for number, one in enumerate([*owners[:3] * 4, *rng.choice(owners, 60)]):
        span = ring.span(one, one.upload)
        held = np.frombuffer(ring.buffer.read(), "u4").reshape(-1, 3)
        np.testing.assert_array_equal(held[span], one.rows)
        assert number >= 12 or one.uploads == 1
