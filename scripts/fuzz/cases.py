"""Runs a fuzz target on one seed after another."""

import faulthandler
import random
import sys
import time
import traceback
from collections import Counter
from collections.abc import Callable
from pathlib import Path

HANG = 300  # seconds for one case


def run_cases(case: Callable[[random.Random], str]) -> None:
    """A case returns its outcome. The file `seed` names the one that a crash has ended."""
    seconds, seed = float(sys.argv[1]), int(sys.argv[2])
    outcomes: Counter[str] = Counter()
    deadline = time.process_time() + seconds
    with Path("seed").open("w", buffering=1) as note:
        while time.process_time() < deadline:
            note.seek(0)
            print(seed, file=note)
            faulthandler.dump_traceback_later(HANG, exit=True)
            try:
                outcomes[case(random.Random(seed))] += 1
            except Exception:
                print(f"seed {seed}:", traceback.format_exc(limit=-4), file=sys.stderr)
                outcomes["failed"] += 1
            seed += 1
    print(Path(sys.argv[0]).stem, dict(outcomes))
    sys.exit("failed" in outcomes)
