"""Cutting a correlation into pieces that fit in memory, at the least cost."""

from __future__ import annotations

import math
from dataclasses import dataclass

from vsm.redatuming.correlation import Correlation
from vsm.runtime.resources import MB, Budget
from vsm.runtime.threads import blocks

# Costs are in complex multiply-adds of the matrix product; benchmarks/scaling.py checks them.
#: Reading and transforming one frequency of one trace.
TRANSFORM_COST = 70
#: Adding one block's product to the sums, for one frequency of one pair.
BLOCK_COST = 12
#: More shots than this in a block gain little, unless they are small.
_BLOCK_SHOTS, _INVERSE_BLOCK_SHOTS, _BLOCK_BYTES = 64, 100, 64 * MB


@dataclass(frozen=True)
class Partition:
    """How a correlation is cut.

    The virtual sources are cut into `passes` groups, each of which reads the input once. The shots
    are cut into `lanes`, which are summed apart and then added in order. A lane is summed in
    blocks of `block` shots, on `threads` threads, within `memory` bytes.
    """

    passes: int
    lanes: int
    block: int
    threads: int
    memory: int

    def groups(self, correlation: Correlation) -> list[slice]:
        return cut(len(correlation.pairs.stations), self.passes)

    def shots(self, correlation: Correlation) -> list[slice]:
        return cut(correlation.recipe.axes.shot.n, self.lanes)


def cut(count: int, pieces: int) -> list[slice]:
    return [slice(count * i // pieces, count * (i + 1) // pieces) for i in range(pieces)]


def source_bytes(correlation: Correlation) -> int:
    """The size of one virtual source's sums."""
    frequencies, traces = len(correlation.frequencies), correlation.axes.receiver.n
    return 8 * ((frequencies + 1) * traces + 1 + frequencies * correlation.powers)


def thread_bytes(correlation: Correlation) -> int:
    """What one thread needs to read and transform a shot, or to finish a virtual source."""
    data, incident = correlation.recipe.axes, correlation.recipe.incident_axes
    gather = data.receiver.n * max(data.time.n, incident.time.n)
    padded = max(data.receiver.n, correlation.axes.receiver.n) * correlation.transform.length
    return 4 * (3 * gather + 4 * padded)


def partition(
    correlation: Correlation, budget: Budget, slots: int = 1, like: Partition | None = None
) -> Partition:
    """The cheapest cut for `slots` tasks at once, each within `budget`.

    With `like`, keep its passes and lanes, on which the sums in a checkpoint depend.
    """
    sources, shots = len(correlation.pairs.stations), correlation.recipe.axes.shot.n
    working = thread_bytes(correlation)
    threads = max(min(budget.threads, budget.memory // (4 * working)), 1)
    best: tuple[float, Partition] | None = None
    for passes in [like.passes] if like else _candidates(sources):
        groups = cut(sources, passes)
        height = -(-sources // passes)
        widths = [len(correlation.pairs.receivers_used(group)) for group in groups]
        fixed = height * (source_bytes(correlation) + 8 * max(widths) * threads) + threads * working
        # The incident field of an inverse is one of its data's two fields, and is held once.
        held = max(widths) + (0 if correlation.powers else height)
        shot = 8 * (len(correlation.frequencies) + 2) * held
        most = _INVERSE_BLOCK_SHOTS if correlation.powers else _BLOCK_SHOTS
        useful = min(max(most, _BLOCK_BYTES // shot), shots)
        block = min((budget.memory - fixed) // shot, useful)
        if block < 1:
            continue
        block = blocks(shots, block)[-1].stop - blocks(shots, block)[-1].start
        cost = (
            TRANSFORM_COST * sum(widths)
            + BLOCK_COST * sources * correlation.axes.receiver.n / block
        )
        if best is None or cost < best[0]:
            lanes = like.lanes if like else _lanes(shots, height, passes, slots)
            best = cost, Partition(passes, lanes, block, threads, fixed + block * shot)
        if block * 2 > useful or cost > 2 * best[0]:
            break
    if best is None:
        budget.require(fixed + shot, "resuming the checkpoint" if like else "one virtual source")
    assert best is not None
    return best[1]


def _candidates(sources: int) -> list[int]:
    """Numbers of passes to try: every small one, then in steps of a tenth."""
    counts = {math.ceil(1.1**i) for i in range(math.ceil(math.log(sources, 1.1)) + 1)}
    return sorted({min(count, sources) for count in counts} | {sources})


def _lanes(shots: int, height: int, passes: int, slots: int) -> int:
    """Enough lanes to keep all slots busy to the end, and a few times more while they are long.

    Each lane writes its own sums, which weigh as much as `height` shots of the input.
    """
    if slots == 1:
        return 1
    even = slots // math.gcd(slots, passes) if passes < 4 * slots else 1
    longer = min(4 * slots // (passes * even), shots // (even * max(16 * height, 256)))
    return min(even * max(longer, 1), shots)
