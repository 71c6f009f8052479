"""Who is let in. The server is our own, on loopback."""

import asyncio
import http.client
import json
import socket
import time
from urllib.parse import urlsplit

import aiohttp
import psutil
import pytest

from plotcnn.keyboard.app.link import Link
from plotcnn.keyboard.app.server import serving
from tests.support.helpers import refused

VISIBLE = json.dumps({"type": "visibility", "visible": True})


@pytest.fixture
def site():
    link = Link(time.monotonic, print)
    link.show({"type": "screen", "text": "private"})
    with serving(link, 0) as address:
        yield link, urlsplit(address)


def get(address, path, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", address.port, timeout=10)
    try:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        return response.status, dict(response.headers)
    finally:
        connection.close()


def with_sockets(address, work):
    async def main():
        async with aiohttp.ClientSession() as client:

            def connect(origin=f"http://{address.netloc}"):
                return client.ws_connect(f"{address.geturl()}socket", origin=origin)

            await asyncio.wait_for(work(connect), 30)

    asyncio.run(main())


async def until(condition):
    while not condition():
        await asyncio.sleep(0.01)


def test_it_listens_on_loopback_alone(site):
    listening = [each.laddr for each in psutil.Process().net_connections() if each.status == psutil.CONN_LISTEN]
    assert [place.ip for place in listening if place.port == site[1].port] == ["127.0.0.1"]


def test_a_request_needs_the_token_our_host_and_our_origin(site):
    address = site[1]
    status, headers = get(address, address.path)
    assert (status, headers["Content-Security-Policy"].split(";")[0]) == (200, "default-src 'self'")
    assert get(address, address.path.rstrip("/"))[1]["Location"] == address.path
    assert get(address, f"{address.path}main.js")[1]["Content-Type"].startswith("text/javascript")
    for path in ("/", "/main.js", f"/x{address.path[2:]}x", "/%C3%A9/", f"{address.path}../server.py"):
        assert get(address, path)[0] == 403
    assert get(address, f"{address.path}..%2Fserver.py")[0] == 404
    assert get(address, address.path, Host=f"site.example:{address.port}")[0] == 403
    assert get(address, address.path, Origin="http://site.example")[0] == 403


@pytest.mark.parametrize("origin", [None, "null", "http://site.example", "http://127.0.0.1:1"])
def test_another_site_gets_no_socket_even_with_the_token(site, origin):
    async def work(connect):
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await connect(origin)

    with_sockets(site[1], work)
    assert not site[0].has_page


def test_a_page_that_is_seen_keeps_the_keyboard_and_a_hidden_one_gives_way(site):
    link, address = site

    async def work(connect):
        first = await connect()
        assert (await first.receive_json())["text"] == "private"
        await first.send_str(VISIBLE)
        await until(lambda: link.is_visible)
        second = await connect()
        assert ((await second.receive()).type, second.close_code) == (aiohttp.WSMsgType.CLOSE, 4000)
        await first.send_json({"type": "visibility", "visible": False})
        await until(lambda: not link.is_visible)
        third = await connect()
        assert {json.loads(message.data)["type"] async for message in first} <= {"ping"}
        assert (first.close_code, (await third.receive_json())["text"]) == (4000, "private")

    with_sockets(address, work)


def test_faulty_messages_are_refused_and_the_page_goes_on(site):
    link, address = site

    async def work(connect):
        page = await connect()
        for faulty in ("{", '{"type": "shown"}', "x" * 5000):
            await page.send_str(faulty)
        await page.send_bytes(b"\xff")
        await page.send_str(VISIBLE)
        await until(lambda: link.is_visible)
        assert link.refusals == 4
        await page.send_str("x" * 70_000)
        await until(lambda: not link.has_page)
        assert (await (await connect()).receive_json())["text"] == "private"

    with_sockets(address, work)


def test_mistakes_are_told_before_anything_is_served_or_written(tmp_path, plotnet_run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Give another --port" in refused("keyboard", "--simulate", "--port", taken.getsockname()[1])
    assert "only one of" in refused("keyboard", "--simulate", "--board", "synthetic")
    assert "--text goes only with --simulate" in refused("keyboard", "--text", "hi")
    assert "--text: has '字', which no key types" in refused("keyboard", "--simulate", "--text", "字")
    assert "is taken" in refused("keyboard", "--simulate", "--out", plotnet_run)
    assert "is not a run folder" in refused("keyboard", "nowhere", "--simulate")
    assert [path.name for path in tmp_path.rglob("*")] in ([], ["outputs"])
