"""Runs treelet under a hard cap on its heap, and watches its memory and disk."""

import os
import re
import shutil
import signal
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness import Bench, BenchError, Command, run, treelet

MIB = 1 << 20


@dataclass(frozen=True)
class Capped:
    """A finished run, with its peak anonymous memory and its peak disk use."""

    seconds: float
    cpu_seconds: float
    memory: int
    disk: int
    output: str
    messages: str

    def phase_seconds(self, name: str) -> float:
        """The time of all phases of this name, as `-v` lists them."""
        pattern = rf"^ *([\d.]+) s +{name}(?: \(\d+ times\))?$"
        return sum(map(float, re.findall(pattern, self.messages, re.MULTILINE)))


def capped(
    bench: Bench,
    name: str,
    words: Command,
    budget: int,
    *,
    cap: int | None = None,
    stdin: int | None = None,
    kill_when: Callable[[], bool] | None = None,
) -> Capped:
    """Runs treelet with `--memory budget`, and with `cap` bytes as a hard limit.

    The default limit is 1.25 times the budget plus 64 MiB.
    Its output goes to `name`.json in the work folder, and its messages to `name`.log.
    """
    free, done = shutil.disk_usage(bench.work).free, threading.Event()
    memory = disk = 0

    def watch(pid: int) -> None:
        nonlocal memory, disk
        while not done.wait(0.02):
            try:
                status = Path(f"/proc/{pid}/status").read_text()
                memory = max(memory, 1024 * int(status.split("RssAnon:")[1].split()[0]))
            except (OSError, IndexError):
                return
            disk = max(disk, free - shutil.disk_usage(bench.work).free)
            if kill_when and kill_when():
                os.kill(pid, signal.SIGKILL)
                return

    command: Command = ["prlimit", f"--data={cap or budget * 5 // 4 + 64 * MIB}", treelet(), *words]
    flags: Command = ["--memory", budget, "--temp-dir", bench.work, "-v"]
    output, messages = bench.work / f"{name}.json", bench.work / f"{name}.log"
    try:
        with messages.open("wb") as file:
            result = run(
                [*command, *flags],
                to=output,
                stdin=stdin,
                stderr=file.fileno(),
                statuses=(0, -signal.SIGKILL) if kill_when else (0,),
                started=lambda pid: threading.Thread(target=watch, args=[pid]).start(),
            )
    except BenchError as error:
        raise BenchError(f"{error}, and said:\n{messages.read_text()}") from None
    finally:
        done.set()
    return Capped(
        result.seconds, result.cpu_seconds, memory, disk, output.read_text(), messages.read_text()
    )
