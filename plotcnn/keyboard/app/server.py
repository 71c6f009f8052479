"""Serve the page to this computer alone, and carry its messages over a WebSocket. It runs in a thread of its own.

Another site that is open in the same browser can send requests to 127.0.0.1. It lacks the token in the address; its
requests carry its own Origin; and if it points a name of its own at this computer, they carry that name as their Host.
"""

import asyncio
import secrets
import socket
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread

from aiohttp import WSMsgType, web

from ...core.errors import PlotcnnError
from .link import Link

_LOOPBACK = "127.0.0.1"
_PAGE = Path(__file__).parents[1] / "page"
_CONTENT_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
# Bytes. A larger message is not even read: the connection is closed, and the page makes another.
_LARGEST_READ = 1 << 16
_ANOTHER_PAGE = 4000  # the close code which tells a page that it does not drive
_FIRST_PINGS = 0.02  # seconds between pings until the page's clock is known
_LATER_PINGS = 0.23  # seconds. It is no multiple of a usual flash interval, so pings do not keep meeting flashes
_CLOSING = 0.5  # seconds for which a page that is sent away may take to say goodbye
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
    # With these three, browsers give the page their finest clock.
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Embedder-Policy": "require-corp",
    "Cross-Origin-Resource-Policy": "same-origin",
}

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


def new_token() -> str:
    """Return a new random token, the part of the page's address that another site cannot guess."""
    return secrets.token_urlsafe(24)


def address_of(port: int, token: str) -> str:
    """Return the page's address for this port and token."""
    return f"http://{_LOOPBACK}:{port}/{token}/"


@contextmanager
def serving(link: Link, port: int, token: str = "") -> Iterator[str]:
    """Serve the page, and yield its address.

    With a `port` of 0 a free one is taken, and with no `token` a new one is made.
    """
    try:
        listening = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise PlotcnnError(f"port {port} is in use or not allowed. Give another --port, or leave it out.") from error
    site = _Site(link, listening, token or new_token())
    thread = Thread(target=asyncio.run, args=(site.run(),), daemon=True)
    thread.start()
    try:
        yield site.address
    finally:
        site.should_stop = True
        thread.join()


class _Site:
    def __init__(self, link: Link, listening: socket.socket, token: str) -> None:
        port = listening.getsockname()[1]
        self._link = link
        self._listening = listening
        self._token = token
        self._hosts = (f"{_LOOPBACK}:{port}", f"localhost:{port}")
        self._files = {path.name: path for path in _PAGE.iterdir() if path.suffix in _CONTENT_TYPES}
        self._driver: web.WebSocketResponse | None = None
        self.address = address_of(port, token)
        self.should_stop = False

    async def run(self) -> None:
        """Serve, and keep the page's clock, until `should_stop`."""
        app = web.Application(middlewares=[self._guard])
        app.router.add_get("/{token}/socket", self._socket)
        app.router.add_get("/{token}/{name:[^/]*}", self._file)
        app.router.add_get("/{token}", self._add_slash)
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=_CLOSING)
        await runner.setup()
        await web.SockSite(runner, self._listening).start()
        while not self.should_stop:
            if self._driver is not None and self._link.is_silent:
                await self._dismiss_driver()
            self._link.ping()
            is_new = self._link.has_page and not self._link.is_timed
            await asyncio.sleep(_FIRST_PINGS if is_new else _LATER_PINGS)
        await self._dismiss_driver()
        await runner.cleanup()

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host")
        own_origin = f"http://{host}"
        token = request.match_info.get("token", "")
        has_token = secrets.compare_digest(token.encode(errors="replace"), self._token.encode())
        if host not in self._hosts or request.headers.get("Origin", own_origin) != own_origin or not has_token:
            raise web.HTTPForbidden(text="Open the whole address that plotcnn printed.", headers=_HEADERS)
        return await handler(request)

    async def _add_slash(self, request: web.Request) -> web.StreamResponse:
        raise web.HTTPFound(f"/{self._token}/", headers=_HEADERS)

    async def _file(self, request: web.Request) -> web.StreamResponse:
        path = self._files.get(request.match_info["name"] or "index.html")
        if path is None:
            raise web.HTTPNotFound(headers=_HEADERS)
        kind = _CONTENT_TYPES[path.suffix]
        return web.Response(body=path.read_bytes(), content_type=kind, charset="utf-8", headers=_HEADERS)

    async def _socket(self, request: web.Request) -> web.StreamResponse:
        """Open a page's WebSocket, and carry its messages.

        A page that can be seen keeps the keyboard. A hidden one gives way to the next that asks.
        """
        if "Origin" not in request.headers:  # every browser sends it here
            raise web.HTTPForbidden(headers=_HEADERS)
        page = web.WebSocketResponse(max_msg_size=_LARGEST_READ, compress=False, timeout=_CLOSING)
        await page.prepare(request)
        if self._link.is_visible:
            await page.close(code=_ANOTHER_PAGE)
            return page
        earlier = self._driver
        self._driver = page
        outbox: asyncio.Queue[str] = asyncio.Queue()
        loop = asyncio.get_running_loop()

        def send(text: str) -> None:
            loop.call_soon_threadsafe(outbox.put_nowait, text)

        self._link.attach(send)
        writer = asyncio.create_task(_write(page, outbox, earlier))
        try:
            await self._read(page)
        finally:
            writer.cancel()
            if self._driver is page:
                self._driver = None
                self._link.detach()
        return page

    async def _read(self, page: web.WebSocketResponse) -> None:
        async for message in page:
            if self._driver is page:
                # What is not text, or was too large to read, is refused as an empty message is.
                self._link.receive(message.data if message.type is WSMsgType.TEXT else "")

    async def _dismiss_driver(self) -> None:
        if (page := self._driver) is not None:
            self._driver = None
            self._link.detach()
            await page.close()


async def _write(
    page: web.WebSocketResponse, outbox: asyncio.Queue[str], earlier: web.WebSocketResponse | None
) -> None:
    """Send away the page that drove before, if there was one, and then pass on the messages in their order."""
    if earlier is not None:
        await earlier.close(code=_ANOTHER_PAGE)
    with suppress(ConnectionError):
        while True:
            await page.send_str(await outbox.get())
