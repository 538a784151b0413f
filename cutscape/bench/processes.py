"""Whole commands, timed as a user meets them: in turns with their peers and with a baseline."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cutscape.bench.figure import Figure, Finding, Options, Pictures, empty_cache
from synthesis import InputError, read_image

Command = Sequence[object]
CUTSCAPE: Command = sys.executable, "-m", "cutscape"
OURS, BASELINE = "Cutscape", "the baseline"
_REPEATED_SECONDS = 15  # a peer that takes longer runs once


def run_process(
    command: Command, variables: Mapping[str, str] | None = None, patience: float | None = None
) -> float:
    """Its seconds, or `patience` if it was stopped then. `variables` join its environment."""
    words, start = list(map(str, command)), time.perf_counter()
    environment = {**os.environ, **(variables or {})}
    try:
        done = subprocess.run(
            words, capture_output=True, text=True, env=environment, timeout=patience, check=False
        )
    except subprocess.TimeoutExpired as stopped:
        return stopped.timeout
    if done.returncode:
        cause = (done.stderr or done.stdout).strip().rpartition("\n")[2]
        if tuple(words[: len(CUTSCAPE)]) != CUTSCAPE:
            raise OSError(f"{words[0]} failed: {cause}")
        raise (InputError if done.returncode == 2 else OSError)(cause.removeprefix("cutscape: "))
    return time.perf_counter() - start


def programs(options: Options) -> dict[str, Command]:
    """This installation, and any that it is compared with."""
    return {OURS: CUTSCAPE} | ({BASELINE: [options.baseline]} if options.baseline else {})


@dataclass
class Race:
    """One job on one or more inputs. `targets` has the least speed over each rival, by its name.

    The cache is empty for each run, so a photo's analysis counts. A job that `keeps_analysis` is
    also timed straight afterwards, and the targets are then for that second run. A peer is
    stopped after `patience` seconds, which then count as its time.
    """

    job: str
    options: Options
    targets: Mapping[str, float] = field(default_factory=dict)
    keeps_analysis: bool = False
    patience: float | None = None
    _seconds: dict[str, list[Any]] = field(default_factory=dict)  # each repeat's runs
    _absent: list[str] = field(default_factory=list)
    _shown: Pictures | None = None

    def run(self, words: Command, peers: Mapping[str, Command | None]) -> None:
        """Each writes the file that ends `words`. A peer that is None is not installed."""
        commands = {name: [*program, *words] for name, program in programs(self.options).items()}
        for command in () if self._seconds else commands.values():
            run_process(command)  # compiles kernels
        commands |= {name: list(peer) for name, peer in peers.items() if peer}
        self._absent = [name for name, peer in peers.items() if not peer]
        times: dict[str, list[list[float]]] = {name: [] for name in commands}
        shown, runs = {}, 1 + self.keeps_analysis
        for _ in range(self.options.repeats):
            for name, command in commands.items():
                self.options.progress(f"{self.job}, {name}")
                if name not in peers:
                    with empty_cache():
                        times[name].append([run_process(command) for _ in range(runs)])
                elif times[name] and times[name][0][0] > _REPEATED_SECONDS:
                    times[name].append(times[name][0])
                    continue
                else:
                    times[name].append([run_process(command, patience=self.patience)] * runs)
                if times[name][-1][0] != self.patience:
                    shown[name] = read_image(str(words[-1]))
        self._shown = self._shown or Pictures(self.job, shown)
        for name, own in times.items():
            self._seconds.setdefault(name, []).extend(own)

    def findings(self, most_seconds: float | None = None) -> Iterator[Finding]:
        """A figure's spread is that over the inputs and the repeats."""
        absent = ", ".join(f"no {name} installed" for name in self._absent)
        titles = [self.job, f"{self.job}, analysis cached"][: 1 + self.keeps_analysis]
        for run, title in enumerate(titles):
            seconds = {name: np.array(own)[:, run] for name, own in self._seconds.items()}
            own, targets = seconds.pop(OURS), self.targets if title == titles[-1] else {}
            yield Figure.of(f"{title}, whole process", own, "s", absent, at_most=most_seconds)
            for name, theirs in seconds.items():
                stopped = "stopped after " * (self.patience in theirs.tolist())
                took, least = f"{name}: {stopped}{np.median(theirs):.1f} s", targets.get(name)
                yield Figure.of(
                    f"{title}, speed over {name}", theirs / own, "x", took, at_least=least
                )
        yield from filter(None, [self._shown])
