"""Thirty people on countries: three fit, three plan, one sends the costliest inputs, and the rest
move sliders. It repeats, to show whether memory stays level, and then has fewer on sliders."""

import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle

import numpy as np

import hivpulse
from benchmarks.timing import Row
from benchmarks.workshop import USERS, memory, room
from hivpulse import Scenario
from hivpulse.scenario import with_settings
from hivpulse.scenario.countries import COUNTRIES, open_country
from tests.client import Client
from tests.servers import serving
from tests.synthetic import scenario_with_data

ROUNDS = 8  # the caches take about five to fill
THINKING = 3.0  # seconds between one result and the next request
STEPS = {"steps": [[n / 10, 0.3 + n % 2 / 5] for n in range(100)]}
COSTLIEST = [
    ("testing", {"coverage": STEPS, "period": 0.01, "horizon": 100}, "overview"),
    ("programme", {"horizon": 1000}, "plan"),
    ("persuasion", {"coverage": [n / 30 for n in range(24)]}, "overview"),
]


def _until_stopped(work: Callable[[], None], stop: threading.Event) -> int:
    done = 0
    while not stop.is_set():
        work()
        done += 1
        stop.wait(THINKING)
    return done


def _fit(url: str) -> None:
    client = Client(url, scenario_with_data())
    client.start_job("fit")
    assert client.finish_job()[0]["edit"]["role"] == "fitted"


def _view(url: str, scenario: Scenario, view: str, patience: float = np.inf) -> Client:
    """Draws it as the gate would. Past its `patience` it starts no further panel."""
    client, began = Client(url, scenario, view), time.perf_counter()
    client.edit()
    while client.stale() and time.perf_counter() - began < patience:
        panel = client.stale()[0]
        if client.due[panel]["job"]:
            client.start_job(panel)
            assert "refused" not in client.finish_job()[0]
        else:
            client.draw(panel)
    return client


def _plan(url: str, scenarios: Iterator[Scenario]) -> None:
    # A threshold that nobody has used, so that no plan comes from the cache.
    threshold = 500 + time.time() % 1000
    scenario = with_settings(next(scenarios), {"costs.daly_threshold": threshold})
    assert "DALY" in _view(url, scenario, "plan").text("decision")


def _costly(url: str, turns: Iterator[tuple[str, dict, str]]) -> None:
    model, settings, view = next(turns)
    _view(url, with_settings(hivpulse.default(model), settings), view, patience=10)


def measure() -> Iterator[Row]:
    countries = [open_country(country.iso) for country in COUNTRIES]
    with serving() as server:
        time.sleep(2)  # for the last worker
        url, turns = server.url, cycle(COSTLIEST)
        works = [partial(_fit, url)] * 3 + [partial(_costly, url, turns)]
        works += [partial(_plan, url, cycle(countries[n::3])) for n in range(3)]
        others = [partial(_until_stopped, work) for work in works]
        movers = USERS - len(others)
        for number in range(ROUNDS):
            places = countries[7 * number % len(countries) :] + countries
            yield Row(f"a mixed room, {number + 1}", room(url, places[:movers], others), "500 ms")
            yield Row("the largest worker's memory", memory(server), "level")
        fewer = movers // 2 + 1
        yield Row(f"with {fewer} on the sliders", room(url, countries[::4][:fewer], others), "none")
