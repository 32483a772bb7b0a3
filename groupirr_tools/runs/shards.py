"""A shard (I, K) takes every K-th task of a tree, so that neighbours go to different shards."""

import numpy as np

from ..array_types import Mask

Shard = tuple[int, int]
WHOLE: Shard = 0, 1


def own_tasks(shard: Shard, count: int, earlier: int = 0) -> Mask:
    """Which of `count` tasks are this shard's, after so many `earlier` ones."""
    return np.asarray(np.arange(earlier, earlier + count) % shard[1] == shard[0])
