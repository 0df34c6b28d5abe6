"""`optrule demo --serve`: a server with the simulated city's signs, and its feed replayed."""

import sys
import time
from contextlib import closing
from itertools import cycle
from pathlib import Path

import optrule
from optrule import Feed, Options, Scenarios, ShortestPath
from optrule_service.cli import city, console
from optrule_service.rpc.runners import open_runner
from optrule_service.rpc.settings import Settings

RULE = "commute"
FEED = "city"
#: The time for which each half hour of the simulated traffic is shown.
ROW_SECONDS = 2.0


def serve_city(folder: Path, store: Path, options: Options) -> None:
    """Run until the user interrupts it."""
    from optrule_service.rpc.server import running

    free_port = "127.0.0.1:0"
    settings = Settings(
        store=str(store),
        listen=free_port,
        http_listen=free_port,
        metrics_listen="off",
        worker_niceness=0,
        drain_seconds=0,
    )
    with (
        closing(open_runner(settings, warm=True)) as runner,
        running(settings, runner) as server,
        optrule.Client(server.address) as client,
    ):
        trip = ShortestPath.from_file(
            folder / "edges.csv", nodes=folder / "nodes.csv", source=city.SOURCE, target=city.TARGET
        )
        with console.progress_bar("training (the first run also compiles the engine)"):
            client.train(RULE, trip, Scenarios.from_file(folder / "train.csv"), options)
        later = Scenarios.from_file(folder / "test.csv")
        for count, row in enumerate(cycle(range(len(later)))):
            readings = {
                name: later.features[name].item(row) for name in (*later.columns, *later.text)
            }
            client.put_readings(FEED, readings, format=Feed(unit="s"), max_age=5 * ROW_SECONDS)
            if not count:
                console.say(*_invitation(server.http))
                sys.stdout.flush()
            time.sleep(ROW_SECONDS)


def _invitation(address: str) -> list[str]:
    return [
        f"The live page: http://{address}/live?rule={RULE}&feed={FEED}",
        f"The feed replays a simulated city, half an hour every {ROW_SECONDS:g} s. To ask it:\n"
        f"  curl http://{address}/optrule.v1.RuleService/Route -H 'Content-Type: application/json' "
        f"""-d '{{"rule": "{RULE}", "feed": "{FEED}"}}'""",
        "Press Ctrl-C to stop.",
    ]
