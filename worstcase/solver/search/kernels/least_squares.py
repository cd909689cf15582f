"""What the kept workers prove alone: more survivors never raise the error, at any rank."""

from worstcase.solver.search.kernels.layout import CORRELATION, SCHUR, Workspace
from worstcase.support.jit import inner_step


@inner_step
def most_useful(space: Workspace, level: int) -> tuple[int, int]:
    """The slot whose survival lowers the residual most, and how many leave it above the incumbent."""
    node, threshold = space.nodes[level], space.rules[0]["threshold"]
    schur, correlation = space.matrices[level, SCHUR], space.vectors[level, CORRELATION]
    best, most, viable = 0, -1.0, 0
    for slot in range(node["free"]):
        drop = correlation[slot] * correlation[slot] / schur[slot, slot]
        viable += not node["residual"] - drop <= threshold
        if drop > most:
            best, most = slot, drop
    return best, viable
