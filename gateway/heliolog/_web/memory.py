"""Gives the memory of a burst of requests back to the system, which glibc would keep for ever."""

import asyncio

from starlette.types import ASGIApp, Receive, Scope, Send

from heliolog._base import system

_QUIET_SECONDS = 2


class Trimming:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._timer: asyncio.TimerHandle | None = None
        # Left alone, both rise with the largest array freed, and malloc_trim spares a thread's top.
        system.reuse_freed_memory(kept=2**20, largest=2**20)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await self._app(scope, receive, send)
        finally:
            if self._timer:
                self._timer.cancel()
            self._timer = asyncio.get_running_loop().call_later(_QUIET_SECONDS, system.return_freed_memory)
