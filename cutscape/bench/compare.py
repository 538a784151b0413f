"""Two runs, figure by figure: what changed by more than its noise.

Changes are taken between logarithms, so that half as fast and twice as fast weigh the same. The
noise of a timing is Welch's 95% interval from its repeats, but never under a floor: repeats within
one run agree better than runs do. A change that the yardstick's own would explain is the machine's.
"""

import math
import statistics
from dataclasses import dataclass

from scipy import stats

from cutscape.bench.figure import Figure
from cutscape.bench.results import Run, number

_STEADY_NOISE = {"MB": 0.05}  # peak memory moves with the timing of threads
_LEAST_STEADY_NOISE = 0.02
_LEAST_TIMED_NOISE = 0.10
_UNREPEATED_NOISE = 0.30
_SWAY_DEVIATIONS = 2
_STOLEN_WEIGHT = 4  # stolen time comes in bursts, and threads wait for the one that is held up
_BY_MACHINE_SPEED = {"s": 1, "ms": 1, "FPS": -1}
COLUMNS = ("Figure", "A", "B", "Change", "Noise", "Verdict")


@dataclass(frozen=True)
class Change:
    """`verdict` is same, machine, better, REGRESSION, changed, or only in A or B."""

    name: str
    verdict: str
    a: Figure | None = None
    b: Figure | None = None
    noise: float = 0.0

    def cells(self) -> tuple[str, ...]:
        a, b = self.a, self.b
        values = [f"{number(f.value)} {f.unit}".strip() if f else "" for f in (a, b)]
        change = f"{b.value / a.value - 1:+.1%}" if a and b and a.value else ""
        noise = f"{math.expm1(min(self.noise, 9)):.0%}" if a and b else ""
        return self.name, *values, change, noise, self.verdict


def compare_suite(a: Run, b: Run, suite: str) -> list[Change]:
    sticks = [[math.log(ms) for ms in run.yardstick.get(suite, ()) if ms > 0] for run in (a, b)]
    drift = statistics.median(sticks[1]) - statistics.median(sticks[0]) if all(sticks) else 0.0
    sway = math.hypot(_sway(a), _sway(b))
    sway += _STOLEN_WEIGHT * max(run.stolen.get(suite, 0) for run in (a, b))
    old, new = ({figure.name: figure for figure in run.figures(suite)} for run in (a, b))
    return [
        judge(old[name], new[name], drift, sway)
        if name in old and name in new
        else Change(name, "only in " + "AB"[name in new], old.get(name), new.get(name))
        for name in old | new
    ]


def _sway(run: Run) -> float:
    """How far the machine's speed strays from its usual over a suite, as a logarithm.

    A slow spell may fall between two of the yardstick's times, so the whole run's spread is taken.
    """
    suites = [[math.log(ms) for ms in times if ms > 0] for times in run.yardstick.values()]
    strays = [value - statistics.mean(logs) for logs in suites for value in logs]
    return _SWAY_DEVIATIONS * statistics.pstdev(strays) if strays else 0.0


def judge(a: Figure, b: Figure, drift: float = 0.0, sway: float = 0.0) -> Change:
    """B's machine was slower by `drift`, give or take `sway`. Both are logarithms."""
    noise = _noise(a, b)
    if min(a.value, b.value) > 0:
        change = math.log(b.value / a.value)
    else:
        change = 0.0 if a.value == b.value else math.copysign(math.inf, b.value - a.value)
    own = change - drift * _BY_MACHINE_SPEED.get(b.unit, 0)
    if abs(change) <= noise:
        verdict = "same"
    elif min(abs(own), abs(change)) <= math.hypot(noise, sway * b.noisy) or own * change < 0:
        verdict = "machine"
    elif b.better is None:
        verdict = "REGRESSION" if a.met and b.met is False else "changed"
    else:
        verdict = "better" if (change < 0) == (b.better == "lower") else "REGRESSION"
    return Change(b.name, verdict, a, b, noise)


def _noise(a: Figure, b: Figure) -> float:
    if not (a.noisy or b.noisy):
        return _STEADY_NOISE.get(b.unit, _LEAST_STEADY_NOISE)
    logs = [[math.log(value) for value in figure.samples if value > 0] for figure in (a, b)]
    if min(map(len, logs)) < 3:
        return _UNREPEATED_NOISE
    parts = [statistics.variance(values) / len(values) + 1e-12 for values in logs]
    freedom = sum(parts) ** 2 / sum(p * p / (len(v) - 1) for p, v in zip(parts, logs, strict=True))
    return max(float(stats.t.ppf(0.975, freedom)) * math.sqrt(sum(parts)), _LEAST_TIMED_NOISE)
