"""How often does `diagnose` raise a false alarm, and how often does it name a fault?

    .venv/bin/python tests/sweeps/diagnosis.py [FIRST_SEED N_CLEAN N_OF_EACH_FAULT]

The thresholds were set on the seeds below 4000. By default, this draws others.
"""

import sys
import time
from collections import Counter

import numpy as np
from scan_families import FAULTS, clean, faulty

import radonlib as rl


def false_alarms(seeds: range) -> None:
    alarms, misfits, seconds = 0, [], []
    for seed in seeds:
        kind, scan = clean(seed)
        start = time.process_time()
        findings = rl.scans.diagnose(scan)
        seconds.append(time.process_time() - start)
        misfits.append(rl.scans.misfit(scan))
        alarms += bool(findings)
        for finding in findings:
            print(f"seed {seed}, {kind}, {scan.geometry.shape}: {finding}")
    print(f"{alarms} of {len(seeds)} clean scans have a finding")
    print("misfit: median {:.2%}, 90% {:.2%}, 99% {:.2%}, most {:.2%}".format(*quantiles(misfits)))
    print("CPU seconds: median {:.2f}, 90% {:.2f}, 99% {:.2f}".format(*quantiles(seconds)))


def quantiles(values: list[float]) -> list[float]:
    return list(np.quantile(values, [0.5, 0.9, 0.99, 1]))


def detections(seeds: range) -> None:
    for fault in FAULTS:
        found = [rl.scans.diagnose(faulty(fault, seed)) for seed in seeds]
        causes = Counter(" + ".join(f.cause for f in findings) or "nothing" for findings in found)
        print(f"{fault}: " + ", ".join(f"{n} {cause}" for cause, n in causes.most_common()))


if __name__ == "__main__":
    first, n_clean, n_faulty = map(int, sys.argv[1:] or (5000, 600, 10))
    false_alarms(range(first, first + n_clean))
    detections(range(first, first + n_faulty))
