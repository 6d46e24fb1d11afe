"""The two halves of a browser tab without the browser, and a server that has had a visit."""

import asyncio
import atexit
import json
import struct
import time
from collections.abc import AsyncIterator, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, asynccontextmanager
from functools import cache
from typing import Any, Self
from urllib.parse import urlsplit

import h11
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

from tests.browser.harness import Server, serving

_RESTARTED = ForwardMsg.FINISHED_EARLY_FOR_RERUN
_PATIENCE = 60
_KEEP_ALIVE = 4  # seconds; the server closes a connection that is idle for five


def result_of(coroutine: Coroutine[Any, Any, Any]) -> Any:
    """Run it in another thread, since Playwright may have this one's event loop."""
    with ThreadPoolExecutor(1) as other_thread:
        return other_thread.submit(asyncio.run, coroutine).result()


class PageClient:
    """It remembers the elements of the last page that it was sent."""

    def __init__(self, socket: ClientConnection, page: str, query: str) -> None:
        self._socket, self._page, self._query = socket, page, query
        self._elements: list[Any] = []
        self._fragment = ""  # set while the page asks to be polled
        self.poll_seconds = 1.0

    def elements(self, kind: str) -> list[Any]:
        return [getattr(e, kind) for e in self._elements if e.WhichOneof("type") == kind]

    def component(self, kind: str) -> Any:
        sent = (json.loads(element.bytes) for element in self.elements("bidi_component"))
        return next(data for data in sent if data["kind"] == kind)

    async def rerun(self, click: str = "") -> None:
        """Returns when the page is whole."""
        request = BackMsg()
        state = request.rerun_script
        state.page_name, state.query_string = self._page, self._query
        state.fragment_id = "" if click else self._fragment
        if click:
            button = next(each for each in self.elements("button") if each.label == click)
            state.widget_states.widgets.add(id=button.id, trigger_value=True)
        self._elements = []
        await self._socket.send(request.SerializeToString())
        while True:
            received = await asyncio.wait_for(self._socket.recv(False), _PATIENCE)
            message = ForwardMsg.FromString(received)
            kind = message.WhichOneof("type")
            if kind == "delta":
                self._elements.append(message.delta.new_element)
            elif kind == "auto_rerun":
                self._fragment = message.auto_rerun.fragment_id
                self.poll_seconds = message.auto_rerun.interval
            elif kind == "script_finished" and message.script_finished != _RESTARTED:
                return

    @property
    def errors(self) -> int:
        alerts = [alert for alert in self.elements("alert") if alert.format == Alert.ERROR]
        return len(alerts) + len(self.elements("exception"))


@asynccontextmanager
async def open_page(
    server: Server, page: str, query: str, **headers: str
) -> AsyncIterator[PageClient]:
    address = server.url.replace("http", "ws") + "_stcore/stream"
    async with connect(
        address, max_size=None, proxy=None, open_timeout=_PATIENCE, additional_headers=headers
    ) as socket:
        client = PageClient(socket, page, query)
        await client.rerun()
        yield client


def warm_up(server: Server) -> None:
    """Visit it, and wait until it has started its workers and loaded what its other pages need."""

    async def visit() -> None:
        async with open_page(server, "", ""):
            while not (workers := server.workers()):
                await asyncio.sleep(0.2)
            family = [server.process, *workers]
            for process in family:
                process.cpu_percent()  # each call tells the load since the one before
            await asyncio.sleep(1)
            while sum(process.cpu_percent() for process in family) > 5:
                await asyncio.sleep(1)

    result_of(asyncio.wait_for(visit(), _PATIENCE))


@cache
def warm_server() -> Server:
    """One for several sections, which each ask about seeds of their own."""
    atexit.register((stack := ExitStack()).close)
    warm_up(server := stack.enter_context(serving()))
    return server


class PlayerClient:
    """Asks for runs as assets/js/live/run.js does, naming the parts that it already has."""

    def __init__(self, server: Server) -> None:
        self._place = urlsplit(server.url)
        self._have: list[str] = []
        self._writer: asyncio.StreamWriter | None = None
        self._last_used = 0.0

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        if self._writer:
            self._writer.close()

    async def ask(self, settings: dict[str, Any], dragging: bool = False) -> dict[str, Any]:
        """The answer, without its arrays."""
        question = {
            "settings": settings,
            "extras": ["grounds"],
            "have": self._have,
            "dragging": dragging,
        }
        *_, (_, answer) = await self.listen("run", question)
        self._have = [part["id"] for part in answer.get("parts", {}).values()]
        return answer

    async def listen(self, route: str, question: dict[str, Any]) -> list[tuple[float, Any]]:
        """The messages of a reply, each with the time of its arrival. Heartbeats are left out."""
        content, timed = b"", []
        async with asyncio.timeout(_PATIENCE):
            async for data in self._post(route, json.dumps({"chosen": True} | question).encode()):
                content += data
                while len(content) >= 8:
                    text, arrays = struct.unpack_from("<II", content)
                    if len(content) < 8 + text + arrays:
                        break
                    timed.append((time.perf_counter(), json.loads(content[8 : 8 + text])))
                    content = content[8 + text + arrays :]
        return [(at, message) for at, message in timed if message["kind"] != "working"]

    async def _post(self, route: str, body: bytes) -> AsyncIterator[bytes]:
        now, place = asyncio.get_running_loop().time, self._place
        if not self._writer or now() - self._last_used > _KEEP_ALIVE:
            await self.__aexit__()
            self._reader, self._writer = await asyncio.open_connection(place.hostname, place.port)
        headers = {
            "Host": place.netloc,
            "Origin": f"http://{place.netloc}",
            "Accept-Encoding": "gzip",
            "Content-Type": "application/json",
            "Content-Length": str(len(body)),
        }
        http, target = h11.Connection(h11.CLIENT), f"/hsviz-api/{route}"
        request = h11.Request(method="POST", target=target, headers=[*headers.items()])
        self._writer.write(http.send(request) + http.send(h11.Data(body)))
        while not isinstance(event := http.next_event(), h11.EndOfMessage):
            if event is h11.NEED_DATA:
                http.receive_data(await self._reader.read(2**20))
            elif isinstance(event, h11.Data):
                yield event.data
        self._last_used = now()
