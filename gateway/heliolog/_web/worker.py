"""Heavy requests run in a short-lived process at a lower priority, one at a time.

There they hold neither the daemon's interpreter nor, afterwards, its memory.
"""

import asyncio
import pickle
import sys
from collections.abc import Callable
from typing import Any, TypeVar

from heliolog._web.refusal import Refusal

_QUEUE = 4
_PATIENCE = 900  # seconds

_Result = TypeVar("_Result")


class Worker:
    def __init__(self) -> None:
        self._turn = asyncio.Lock()
        self._waiting = 0

    async def run(self, function: Callable[..., _Result], *arguments: Any) -> _Result:
        """`function` is found by its name, so it stands at the top of a module that imports little."""
        if self._waiting >= _QUEUE:
            detail = "the gateway is busy with other long requests; try again in a minute"
            raise Refusal(503, "busy", detail, {"Retry-After": "60"})
        self._waiting += 1
        try:
            async with self._turn:
                answer = await _ask(pickle.dumps((function, arguments)))
        finally:
            self._waiting -= 1
        result: _Result | Exception = pickle.loads(answer)
        if isinstance(result, Exception):
            raise result
        return result


async def _ask(question: bytes) -> bytes:
    pipe = asyncio.subprocess.PIPE
    # -P: a file in the current folder must not stand in for a module.
    child = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", "heliolog._web.worker_process", stdin=pipe, stdout=pipe
    )
    try:
        answer, _ = await asyncio.wait_for(child.communicate(question), _PATIENCE)
    except TimeoutError:
        raise Refusal(503, "busy", f"this took over {_PATIENCE} s; ask for fewer days") from None
    finally:
        if child.returncode is None:
            child.kill()
            await child.wait()
    if child.returncode:
        raise Refusal(500, "failed", "the request failed; the daemon's log says why")
    return answer
