"""A classroom on loopback: python -m tests.benchmarks.load

The visitors speak Bokeh's protocol as a browser does, but draw nothing, since thirty browsers
would measure this machine and not the server.
"""

import asyncio
import base64
import json
import random
import re
import sys
import time
from statistics import median

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

import mfcore
from tests.benchmarks.timing import heading, row
from tests.browser.harness import serving

VISITORS, RACERS, SECONDS, PERIOD = 30, 3, 40, 2.0
UPLOADED_SIDE = 300


def _objects(value):
    if isinstance(value, dict):
        yield value
    if isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _objects(part)


def _energy(status):
    stated = re.search(r"F/n = ([^\s<]+)", status)
    return float(stated[1].replace("−", "-")) if stated else np.inf


class Visitor:
    async def arrive(self, server, query):
        page = await AsyncHTTPClient().fetch(f"{server.url}?{query}", request_timeout=300)
        token = re.search(r'"token":"([^"]+)"', page.body.decode())[1]
        address = HTTPRequest(f"ws{server.url[4:]}/ws", headers={"Origin": server.origin})
        self._socket = await websocket_connect(
            address, subprotocols=["bokeh", token], max_message_size=10**8
        )
        self._socket.protocol.set_nodelay(True)  # as browsers do
        self._lines, self.messages, self._sharing = asyncio.Queue(), 0, False
        await self._receive()
        self._send("PULL-DOC-REQ", {})
        self._known, self._uploaded, self._batches = {}, None, asyncio.Queue()
        self._meet(await self._receive())
        self._event("document_ready")
        self._listening = asyncio.create_task(self._listen())
        return self

    def _meet(self, content):
        for model in _objects(content):
            attributes = model.get("attributes", {})
            if "key-beta" in attributes.get("css_classes", []):
                self._slider = model["id"]
            if attributes.get("name") == "status":
                self._status = model["id"]
            if attributes.get("name") in ("stream", "feed"):
                self._known[attributes["name"]] = model["id"]
            if attributes.get("label") == "Share and files":
                self._known["share"] = model["id"]
            if attributes.get("data", {}) and '"label": "Sites"' in json.dumps(attributes["data"]):
                self._known["sites"] = model["id"]

    def _event(self, name, **values):
        entries = {"type": "map", "entries": list(values.items())}
        event = {"type": "event", "name": name, "values": entries}
        self._patch({"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event})

    def _send(self, kind, content):
        for part in ({"msgid": str(random.random()), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _patch(self, event):
        self._send("PATCH-DOC", {"events": [event]})

    async def _receive(self):
        header = json.loads(await self._socket.read_message())
        parts = [
            await self._socket.read_message() for _ in range(2 + 2 * header.get("num_buffers", 0))
        ]
        assert header["msgtype"] != "ERROR", parts
        return json.loads(parts[1])

    async def _listen(self):
        while True:
            for event in (await self._receive()).get("events", []):
                self.messages += 1
                if self._sharing:
                    self._meet(event)
                if event.get("model") == {"id": self._known.get("feed")}:
                    self._batches.put_nowait(len(json.loads(event["new"][0])["readouts"]))
                if event.get("model") == {"id": self._status} and event["attr"] == "text":
                    self._lines.put_nowait(event["new"])

    async def move(self, beta):
        """The seconds until the new picture, and the F/n that came with it."""
        while not self._lines.empty():
            self._lines.get_nowait()
        begin, position = time.perf_counter(), float(np.log10(beta))
        change = {"model": {"id": self._slider}, "attr": "value", "new": position}
        self._patch({"kind": "ModelChanged", **change})
        line = await asyncio.wait_for(self._lines.get(), 60)
        return time.perf_counter() - begin, _energy(line)

    async def watch(self, seconds):
        """The frames a second of Live, asked for as a browser does, which plays up to 25."""
        self._sharing = True
        while "stream" not in self._known:
            await asyncio.sleep(0.1)
        self._sharing, frames, begin = False, 0, time.perf_counter()
        while (asked := time.perf_counter()) < begin + seconds:
            change = {"model": {"id": self._known["stream"]}, "attr": "tags"}
            self._patch({"kind": "ModelChanged", **change, "new": [frames + 1, "more"]})
            count = await asyncio.wait_for(self._batches.get(), 60)
            frames += count
            await asyncio.sleep(asked + count / 25 - time.perf_counter())
        return frames / (time.perf_counter() - begin)

    async def upload(self, content):
        """Load a file of sites, and wait for its solution."""
        if "sites" not in self._known:
            self._sharing = True
            self._event("button_click", model={"id": self._known["share"]})
            while "sites" not in self._known:
                await asyncio.sleep(0.1)
            self._sharing = False
        while not self._lines.empty():
            self._lines.get_nowait()
        file = {"type": "map", "entries": [["files", [["sites.csv", content]]]]}
        self._event("data_event", model={"id": self._known["sites"]}, data=file)
        line = ""
        while "proved" not in line or _energy(line) == self._uploaded:
            line = await asyncio.wait_for(self._lines.get(), 120)
        self._uploaded = _energy(line)

    def leave(self):
        assert not self._listening.done(), self._listening.exception()
        self._listening.cancel()
        self._socket.close()


async def slide(visitor, field, seed):
    """Each visitor has a field of their own, so an answer shows whose it is."""
    rng, replies = random.Random(seed), []
    start = time.perf_counter() + rng.uniform(0, PERIOD)
    for k, hundredths in enumerate(rng.sample(range(60, 300), int(SECONDS / PERIOD))):
        await asyncio.sleep(start + k * PERIOD - time.perf_counter())
        beta = hundredths / 100 if hundredths != 100 else 3.0
        replies.append((beta, field, *await visitor.move(beta)))
    return replies


def sites_file(seed):
    """A square of own sites with random moments, as the browser sends it."""
    x, y = np.indices((UPLOADED_SIDE, UPLOADED_SIDE)).reshape(2, -1)
    moments = np.random.default_rng(seed).uniform(0.5, 1 + seed / 10, x.size)
    rows = "".join(f"{i},{j},{d:.17g}\n" for i, j, d in zip(x, y, moments, strict=True))
    return base64.b64encode(f"x,y,moment\n{rows}".encode()).decode()


async def keep_uploading(visitor, files):
    """The seconds from each upload to its solution, for as long as the others slide."""
    seconds, end = [], time.perf_counter() + SECONDS
    while (begin := time.perf_counter()) < end:
        await visitor.upload(files[len(seconds) % len(files)])
        seconds.append(time.perf_counter() - begin)
        await asyncio.sleep(PERIOD)
    return seconds


def wrong(replies):
    def expected(beta, field):
        return mfcore.solve(mfcore.Scenario(beta=beta, field=field)).free_energy / 100

    return sum(abs(energy - expected(beta, field)) > 6e-4 for beta, field, _, energy in replies)


async def busy_share(process, seconds):
    before = sum(process.cpu_times()[:2])
    await asyncio.sleep(seconds)
    return (sum(process.cpu_times()[:2]) - before) / seconds


async def classroom(server):
    lone = await Visitor().arrive(server, "field=0.2")
    await asyncio.sleep(4)
    alone = [reply[2] for reply in await slide(lone, 0.2, 0)]
    lone.leave()

    fields = [round(0.2 + 0.02 * k, 2) for k in range(VISITORS)]
    visitors = [await Visitor().arrive(server, f"field={field}") for field in fields]
    racers = [await Visitor().arrive(server, "view=race&samples=30000") for _ in range(RACERS)]
    uploader = await Visitor().arrive(server, "coupling=nearest")
    files = [sites_file(seed) for seed in range(2)]
    await asyncio.sleep(4)
    before = [racer.messages for racer in racers]
    uploading = asyncio.create_task(keep_uploading(uploader, files))
    results = await asyncio.gather(*map(slide, visitors, fields, range(1, VISITORS + 1)))
    replies = [reply for result in results for reply in result]
    assert all(racer.messages > count for racer, count in zip(racers, before, strict=True))
    uploads = await uploading
    for visitor in (*visitors, *racers, uploader):
        visitor.leave()

    times = [reply[2] for reply in replies]
    crowd, single = np.percentile(times, 95), np.percentile(alone, 95)
    row(
        f"{VISITORS} visitors beside {RACERS} MCMC runs and {len(uploads)} uploads of "
        f"{UPLOADED_SIDE**2:,} sites: 95th-percentile reply",
        f"{1000 * crowd:.0f} ms (median {1000 * median(times):.0f}, "
        f"longest {1000 * max(times):.0f})",
        f"{1000 * single:.0f} ms alone (median {1000 * median(alone):.0f})",
        f"{crowd / single:.1f}× its time",
        "≤ 5×",
        crowd <= 5 * single,
    )
    row("such an upload, until its solution shows", f"{median(uploads):.1f} s", "", "", "", None)
    faults = wrong(replies) + server.log().count("Traceback")
    row(
        "errors, and answers that are not the visitor's",
        "",
        "",
        f"{faults} in {len(replies)}",
        "0",
        not faults,
    )
    await asyncio.sleep(2)
    share = await busy_share(psutil.Process(server.process.pid), 3)
    row("processor use 2 s after all tabs close", "", "", f"{share:.0%}", "idle", share < 0.1)


async def live_class(server, side):
    lone = await Visitor().arrive(server, "field=0.2")
    await asyncio.sleep(4)
    alone = np.percentile([reply[2] for reply in await slide(lone, 0.2, 0)], 95)
    query = f"preset=textbook&view=live&shape=[{side},{side}]"
    visitors = [await Visitor().arrive(server, query) for _ in range(VISITORS)]
    watching = asyncio.gather(*(visitor.watch(SECONDS) for visitor in visitors))
    beside = np.percentile([reply[2] for reply in await slide(lone, 0.2, side)], 95)
    rates = await watching
    for visitor in visitors:
        visitor.leave()
    work = f"{VISITORS} visitors on Live, {side}×{side} Ising"
    row(work, "", "", f"{median(rates):.1f} frames/s each, and {min(rates):.1f} at least")
    times = f"{1000 * beside:.0f} ms", f"{1000 * alone:.0f} ms alone"
    result = f"{beside / alone:.1f}× its time"
    row("a slider beside them, 95th percentile", *times, result, "≤ 5×", beside <= 5 * alone)
    lone.leave()


async def visits(server):
    process, memory = psutil.Process(server.process.pid), []
    views = ["overview", "race", "landscape", "theory", "paint"]
    for count in range(1, 201):
        visitor = await Visitor().arrive(server, f"view={views[count % len(views)]}")
        await visitor.move(1 + count / 100)
        visitor.leave()
        if count % 50 == 0:
            await asyncio.sleep(5)
            memory.append(process.memory_info().rss / 1e6)
    growth = memory[3] / memory[1] - 1
    sizes = ", ".join(f"{size:.0f}" for size in memory)
    result = f"{growth:+.0%} over the last 100"
    row(
        "memory after 50, 100, 150 and 200 visits",
        f"{sizes} MB",
        "",
        result,
        "level",
        growth < 0.05,
    )
    assert "Traceback" not in server.log(), server.log()


def main():
    heading("A classroom")
    with serving() as server:
        asyncio.run(classroom(server))
    for side in 128, 32:
        with serving() as server:
            asyncio.run(live_class(server, side))
    # Bokeh frees a closed tab after half a minute. Sooner, here, so that the visits outlast that.
    sooner = "--unused-session-lifetime", "2000", "--check-unused-sessions", "1000"
    with serving(sys.executable, "-m", "panel", "serve", "app", *sooner) as server:
        asyncio.run(visits(server))


if __name__ == "__main__":
    main()
