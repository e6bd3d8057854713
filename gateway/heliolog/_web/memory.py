"""Gives the memory of a burst of requests back to the system, which glibc would keep for ever."""

import asyncio
import ctypes
import platform

from starlette.types import ASGIApp, Receive, Scope, Send

_QUIET_SECONDS = 2
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


class Trimming:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._timer: asyncio.TimerHandle | None = None
        self._libc = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
        if self._libc:
            # Left alone, both rise with the largest array freed, and malloc_trim spares a thread's top.
            self._libc.mallopt(_M_TRIM_THRESHOLD, 2**20)
            self._libc.mallopt(_M_MMAP_THRESHOLD, 2**20)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await self._app(scope, receive, send)
        finally:
            if self._timer:
                self._timer.cancel()
            if self._libc:
                self._timer = asyncio.get_running_loop().call_later(_QUIET_SECONDS, self._libc.malloc_trim, 0)
