"""Whole commands, timed as a user meets them: in turns with their peers and with a baseline."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from cutscape.bench.figure import Figure, Finding, Options, Pictures, empty_cache
from synthesis import read_image

Command = Sequence[object]
CUTSCAPE: Command = sys.executable, "-m", "cutscape"
OURS, BASELINE = "Cutscape", "the baseline"
_REPEATED_SECONDS = 15  # a peer that takes longer runs once


def run_process(command: Command, **variables: str) -> float:
    """Its seconds. `variables` are added to its environment."""
    words, start = list(map(str, command)), time.perf_counter()
    done = subprocess.run(
        words, capture_output=True, text=True, env=os.environ | variables, check=False
    )
    if done.returncode:
        cause = (done.stderr or done.stdout).strip().rpartition("\n")[2]
        raise OSError(f"{words[0]} failed: {cause}")
    return time.perf_counter() - start


def programs(options: Options) -> dict[str, Command]:
    """This installation, and any that it is compared with."""
    return {OURS: CUTSCAPE} | ({BASELINE: [options.baseline]} if options.baseline else {})


@dataclass
class Race:
    """One job on one or more inputs. `targets` has the least speed over each rival, by its name."""

    job: str
    options: Options
    targets: Mapping[str, float] = field(default_factory=dict)
    _seconds: dict[str, list[float]] = field(default_factory=dict)  # a median for each input
    _absent: list[str] = field(default_factory=list)
    _shown: Pictures | None = None

    def run(self, words: Command, peers: Mapping[str, Command | None]) -> None:
        """Each writes the file that is the last of `words`. A peer that is None is not installed.

        Cutscape's first run is not timed, since it compiles kernels.
        """
        commands = {name: [*program, *words] for name, program in programs(self.options).items()}
        for command in () if self._seconds or self.options.quick else commands.values():
            run_process(command)
        commands |= {name: list(peer) for name, peer in peers.items() if peer}
        self._absent = [name for name, peer in peers.items() if not peer]
        times: dict[str, list[float]] = {name: [] for name in commands}
        shown = {}
        for _ in range(1 if self.options.quick else self.options.repeats):
            for name, command in commands.items():
                if name not in peers or max(times[name], default=0) < _REPEATED_SECONDS:
                    self.options.progress(f"{self.job}, {name}")
                    with empty_cache():  # so that it includes the analysis
                        times[name].append(run_process(command))
                    shown[name] = read_image(str(words[-1]))
        self._shown = self._shown or Pictures(self.job, shown)
        for name, own in times.items():
            self._seconds.setdefault(name, []).append(statistics.median(own))

    def findings(self, most_seconds: float | None = None) -> Iterator[Finding]:
        """With several inputs, a figure's spread is that over them."""
        own = self._seconds[OURS]
        absent = ", ".join(f"no {name} installed" for name in self._absent)
        yield Figure.of(f"{self.job}, whole process", own, "s", absent, at_most=most_seconds)
        for name, theirs in self._seconds.items():
            if name != OURS:
                ratios = (b / a for a, b in zip(own, theirs, strict=True))
                took, least = f"{name}: {statistics.median(theirs):.1f} s", self.targets.get(name)
                yield Figure.of(f"{self.job}, speed over {name}", ratios, "x", took, at_least=least)
        yield from filter(None, [self._shown])
