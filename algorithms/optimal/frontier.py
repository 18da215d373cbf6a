"""The open nodes of the search, in a binary heap of fixed size."""

from typing import NamedTuple

import numpy as np

from jc5a.algorithms.jit import lean_kernel
from jc5a.algorithms.optimal.node import Node
from jc5a.envs.common import Bools, Floats, Ints

WAITING, SOLVED = range(2)
_MOST_BYTES = 2**27
_LEAST_PLACES = 8


class Frontier(NamedTuple):
    """Storage for the open nodes. A node's place is its index in the first four arrays."""

    flags: Bools
    numbers: Floats
    bound_s: Floats
    rank: Floats
    """Each node's priority. The node with the lowest rank is solved first."""
    heap: Ints
    """The places of the open nodes in heap order, followed by the free places."""
    counts: Ints
    """How many nodes are `WAITING`, and how many have been `SOLVED`."""


def new_frontier(node: Node, node_limit: float) -> Frontier:
    """An empty frontier. Memory is only touched as it fills."""
    places = max(_MOST_BYTES // (node.flags.nbytes + node.numbers.nbytes + 24), _LEAST_PLACES)
    places = int(min(places, 2 * node_limit + _LEAST_PLACES))
    return Frontier(
        flags=np.empty((places, len(node.flags)), dtype=bool),
        numbers=np.empty((places, len(node.numbers))),
        bound_s=np.empty(places),
        rank=np.empty(places),
        heap=np.arange(places),
        counts=np.zeros(2, dtype=np.int64),
    )


@lean_kernel
def push(frontier: Frontier, node: Node, bound_s: float, rank: float) -> None:
    """Store a copy of the node."""
    heap, at = frontier.heap, frontier.counts[WAITING]
    place = heap[at]
    for index in range(len(node.flags)):
        frontier.flags[place, index] = node.flags[index]
    for index in range(len(node.numbers)):
        frontier.numbers[place, index] = node.numbers[index]
    frontier.bound_s[place], frontier.rank[place] = bound_s, rank
    while at > 0 and frontier.rank[heap[(at - 1) // 2]] > rank:
        heap[at], at = heap[(at - 1) // 2], (at - 1) // 2
    heap[at] = place
    frontier.counts[WAITING] += 1


@lean_kernel
def pop(frontier: Frontier) -> int:
    """Remove the first node and return its place. The data stays there until the next `push`."""
    heap, rank = frontier.heap, frontier.rank
    frontier.counts[WAITING] -= 1
    size, at, place = frontier.counts[WAITING], 0, heap[0]
    last = heap[size]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and rank[heap[child + 1]] < rank[heap[child]]
        if rank[heap[child]] >= rank[last]:
            break
        heap[at], at = heap[child], child
    heap[at], heap[size] = last, place
    return int(place)


@lean_kernel
def load(frontier: Frontier, place: int, node: Node) -> None:
    """Copy a stored node into the working node."""
    for index in range(len(node.flags)):
        node.flags[index] = frontier.flags[place, index]
    for index in range(len(node.numbers)):
        node.numbers[index] = frontier.numbers[place, index]
