"""Work on a tree from its leaves to its roots, shared among threads."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from threading import Lock
from typing import Generic, TypeVar

from plate_plugin.fem.fronts import Generation
from plate_plugin.fem.schedule import WORTH_THREADS
from plate_plugin.threads import thread_count

T = TypeVar("T")


def upwards(generations: Sequence[Generation]) -> Iterator[Generation]:
    """Each after its children."""
    for generation in generations:
        yield from upwards(generation.children)
        yield generation


def branches(
    roots: Sequence[Generation], count: int
) -> tuple[list[Generation], dict[Generation, Generation]]:
    """The tops of subtrees that each have at most one `count`th of the effort, if they can.

    They come in falling order of the effort from their leaves all the way to a root. With them
    come the parent of each, and of each generation of the trunk above them.
    """
    efforts, stack = {}, [(root, root.effort) for root in roots]
    parents: dict[Generation, Generation] = {}
    largest = sum(root.effort for root in roots) / count
    while stack:
        own, effort = stack.pop()
        if own.effort <= largest or not own.children:
            efforts[own] = effort
            continue
        above = effort - sum(child.effort for child in own.children)
        stack += [(child, above + child.effort) for child in own.children]
        parents |= dict.fromkeys(own.children, own)
    return sorted(efforts, key=efforts.__getitem__, reverse=True), parents


def walk_up(roots: Sequence[Generation], work: Callable[[Generation, list[T]], T]) -> None:
    """`work` takes a generation, and the only list of what it gave for the children."""
    tops, parents = branches(roots, 4 * (threads := thread_count()))
    walk = _Walk(work, parents)
    if threads == 1 or sum(root.effort for root in roots) < WORTH_THREADS:
        for root in roots:
            walk.subtree(root)
        return
    with ThreadPoolExecutor(threads) as pool:
        try:
            climbs = [pool.submit(walk.climb, top) for top in tops]
            for climb in wait(climbs, return_when=FIRST_EXCEPTION).done:
                climb.result()
        finally:
            walk.is_stopped = True  # as by Ctrl-C, or by an error in one thread


class _Walk(Generic[T]):
    """No thread waits for another: whichever finishes the last child goes on with the parent."""

    def __init__(
        self, work: Callable[[Generation, list[T]], T], parents: dict[Generation, Generation]
    ) -> None:
        self._work, self._parents, self._lock, self.is_stopped = work, parents, Lock(), False
        self._done: dict[Generation, T] = {}

    def subtree(self, top: Generation) -> T:
        return self._step(top, [self.subtree(child) for child in top.children])

    def climb(self, own: Generation) -> None:
        found = self.subtree(own)
        while parent := self._parents.get(own):
            with self._lock:
                self._done[own] = found
                del found
                if not all(child in self._done for child in parent.children):
                    return
            own, found = parent, self._step(parent, list(map(self._done.pop, parent.children)))

    def _step(self, generation: Generation, of_children: list[T]) -> T:
        if self.is_stopped:
            raise CancelledError
        return self._work(generation, of_children)
