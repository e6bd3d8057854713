"""A broker inside the daemon, so that a fresh machine needs one command."""

import asyncio
import errno
import os
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from amqtt.broker import Broker

from heliolog._base.errors import InputError

_SETTINGS = {
    "listeners": {"default": {"type": "external"}},
    # Anyone may connect: it is the signatures that tell our nodes from strangers.
    "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
}


@asynccontextmanager
async def embedded_broker(address: str, port: int) -> AsyncIterator[int]:
    """Serves until the block ends. Yields the port, which the system chooses if it is 0."""
    broker = Broker(dict(_SETTINGS))
    clients: set[asyncio.StreamWriter] = set()

    async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        clients.add(writer)
        try:
            # amqtt never gives up on a silent client, and a node that loses power says no goodbye.
            writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            with suppress(Exception, asyncio.CancelledError):  # whatever a client sends ends only that client
                await broker.stream_connected(reader, writer, "default")
        finally:
            clients.discard(writer)
            writer.close()

    try:
        server = await asyncio.start_server(serve, address, port, backlog=1024, start_serving=False)
    except OSError as error:
        cure = "check listen and port under [broker]"
        if error.errno == errno.EADDRINUSE:
            cure = 'if Mosquitto has it, set host = "localhost" under [broker]; otherwise set another port'
        cause = os.strerror(error.errno or errno.EADDRNOTAVAIL)
        raise InputError(f"the embedded broker cannot listen on {address}:{port} ({cause}); {cure}") from None
    try:
        await broker.start()
        await server.start_serving()
        yield server.sockets[0].getsockname()[1]
    finally:
        server.close()
        for writer in clients:
            writer.transport.abort()
        with suppress(Exception):
            await asyncio.wait_for(broker.shutdown(), 2)
