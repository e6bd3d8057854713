"""Spreads a long calculation over the cores, in processes: numpy's short steps keep threads waiting."""

import atexit
import os
import pickle
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

from heliolog._base import system

_MOST_HELPERS = 3  # on a Pi, the fourth core stores their results

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


class _Helper:
    """A copy of this process that makes one call at a time, and ends when this one does."""

    def __init__(self) -> None:
        (questions, asking), (answers, answering) = os.pipe(), os.pipe()
        self._asking, self._answers = open(asking, "wb"), open(answers, "rb")  # noqa: SIM115
        self._pid = system.fork()
        if not self._pid:
            try:
                for each in (self, *_idle):
                    each._hang_up()
                _serve(questions, answering)
            finally:
                os._exit(0)
        os.close(questions)
        os.close(answering)
        atexit.register(self.dismiss)

    def ask(self, call: Callable[[], object]) -> None:
        with suppress(BrokenPipeError):
            pickle.dump(call, self._asking, pickle.HIGHEST_PROTOCOL)
            self._asking.flush()

    def answer(self) -> Any:
        """None if the call failed, or the helper was killed."""
        with suppress(EOFError, pickle.UnpicklingError):
            return pickle.load(self._answers)
        return None

    def dismiss(self) -> None:
        self._hang_up()
        with suppress(ChildProcessError):  # whoever started us may ignore SIGCHLD
            os.waitpid(self._pid, 0)

    def _hang_up(self) -> None:
        with suppress(BrokenPipeError):
            self._answers.close()
            self._asking.close()


def _serve(questions: int, answers: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with open(questions, "rb") as source, open(answers, "wb") as target:
        while True:  # until the end of the pipe, or any other error
            pickle.dump(pickle.load(source)(), target, pickle.HIGHEST_PROTOCOL)
            target.flush()


_idle: list[_Helper] = []


def hurry() -> None:
    """Trades memory for time, in a process of our own that will soon end.

    Call it before any store is opened: SQLite does not survive a fork.
    """
    system.reuse_freed_memory()
    if (cores := system.cores_for_forks()) > 1:
        with suppress(OSError):
            for _ in range(min(cores, _MOST_HELPERS)):
                _idle.append(_Helper())


def spread(
    tasks: Iterable[_Task],
    here: Callable[[_Task], _Result],
    elsewhere: Callable[[_Task], Callable[[], _Result | None]],
) -> Iterator[_Result]:
    """Each task's result, in order. `elsewhere` makes a call that can be pickled, for a helper.

    Whatever a helper does not answer is done `here`, where an error is raised as usual.
    """
    free = [_idle.pop() for _ in range(len(_idle))]
    busy: deque[tuple[_Helper, _Task]] = deque()
    waiting = deque(tasks)

    def hand_out() -> None:
        while free and waiting:
            busy.append((helper := free.pop(), task := waiting.popleft()))
            helper.ask(elsewhere(task))

    hand_out()
    while busy:
        helper, task = busy.popleft()
        result = helper.answer()
        free.append(helper)
        hand_out()
        yield here(task) if result is None else result
    for helper in free:  # the caller's next step may need the memory
        helper.ask(system.return_freed_memory)
        helper.answer()
    _idle.extend(free)
    yield from map(here, waiting)
