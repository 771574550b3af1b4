import math

import pytest

from optc.plugins.node_queue import NodeQueue


@pytest.mark.parametrize(
    ("options", "order"), [({}, "bdca"), ({"newest_first": True}, "dbca"), ({"room": 2}, "dcba")]
)
def test_the_order_of_nodes(options, order):
    queue = NodeQueue(**options)
    for bound, node in zip([3, 1, 2, 1], "abcd", strict=True):
        queue.push(bound, node)
    assert (len(queue), queue.bound) == (4, 1)
    assert "".join(queue.pop()[1] for _ in range(4)) == order
    assert not queue and queue.bound == math.inf


def test_a_closed_node_still_holds_the_dual_bound_down():
    queue = NodeQueue()
    queue.push(5, "open")
    queue.close(4)
    assert (queue.bound, queue.dual_bound) == (5, 4)
