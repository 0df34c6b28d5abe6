"""Routes from several threads until its standard input closes, and then prints what came of it.

Any release's SDK can run it: `python caller.py ADDRESS RULE`.
"""

import json
import sys
import threading
from collections import Counter

import optrule


def main(address, rule):
    stop, outcomes = threading.Event(), []

    def route():
        try:
            return f"version {client.route(rule, {'n1': 4}).version}"
        except optrule.OptruleError as error:
            return f"{type(error).__name__}: {error}"

    def keep_routing():
        while not stop.is_set():
            outcomes.append(route())

    with optrule.Client(address) as client:
        outcomes.append(route())
        threads = [threading.Thread(target=keep_routing) for _ in range(2)]
        for thread in threads:
            thread.start()
        print("routing", flush=True)
        sys.stdin.read()
        stop.set()
        for thread in threads:
            thread.join()
    print(json.dumps(Counter(outcomes)))


if __name__ == "__main__":
    main(*sys.argv[1:])
