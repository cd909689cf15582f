"""Pruning by symmetry.

The tree takes the straggling branch first. If an automorphism maps a set onto one further left in the
tree, that one has the same error and stands in for it. The leftmost set of each orbit is never pruned,
whichever automorphisms are tried and in whatever order subtrees are searched.
"""

from worstcase.solver.search.kernels.layout import KEPT, STRAGGLED, Workspace
from worstcase.solver.search.kernels.moves import keep
from worstcase.support.jit import inner_step


@inner_step
def keep_twins(space: Workspace, level: int) -> bool:
    """Keep the free twins of every kept worker. False if too few would be left to fill the quota."""
    node, slots = space.nodes[level], space.slots[level]
    while node["scanned"] < node["depth"]:
        worker = ~space.path[node["scanned"]]
        node["scanned"] += 1
        if worker < 0:
            continue
        waiting, twin = 0, space.twins[worker]
        while twin != worker:
            waiting += slots[twin] >= 0
            twin = space.twins[twin]
        if node["free"] - waiting < node["quota"]:
            return False
        while waiting:
            twin = space.twins[twin]
            if slots[twin] >= 0:
                keep(space, level, slots[twin])
                waiting -= 1
    return True


@inner_step
def keep_images(space: Workspace, level: int) -> bool:
    """Keep the workers whose straggling would let a set move left. False if every set here can.

    Invariant of a watch (g, position): for each of the first ``position`` decisions, g(worker) has met
    the same fate as the worker.
    """
    node, slots, watches = space.nodes[level], space.slots[level], space.watches[level]
    alive = 0
    for watch in range(node["watched"]):
        image, position = space.automorphisms[watches[watch, 0]], watches[watch, 1]
        useful = True
        while position < node["depth"]:
            decision = space.path[position]
            if decision >= 0:
                fate = slots[image[decision]]
                if fate != STRAGGLED:
                    useful = fate != KEPT  # if it is kept, g moves every set here to the right
                    break
            else:
                fate = slots[image[~decision]]
                if fate == STRAGGLED or (fate != KEPT and node["free"] == node["quota"]):
                    return False
                if fate != KEPT:
                    keep(space, level, fate)
            position += 1
        watches[alive, 0], watches[alive, 1] = watches[watch, 0], position
        alive += useful
    node["watched"] = alive
    return True
