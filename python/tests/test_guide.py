"""Runs the examples of docs/guide.md, and compares their output with what the guide shows.

A `console` block holds shell commands after `$ `, each followed by its output on a terminal. A
backslash continues a command on the next line. A `pycon` block is a doctest. In both, `...` in the
output stands for any text. All blocks run in order in one folder, so a block can use the files and
variables of earlier ones.
"""

import contextlib
import doctest
import os
import pty
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import tty
from pathlib import Path

GUIDE = Path(__file__).parents[2] / "docs" / "guide.md"
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
OPTIONS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

# Lines on standard error that are compared. Progress lines depend on the clock, and are not.
MESSAGE = ("note:", "warning:", "error:")


def run_on_terminal(command):
    """Gives a shell command's messages, and then what it writes to a terminal."""
    script = f'treelet() {{ {shlex.quote(sys.executable)} -m treelet "$@"; }}\n{command}'
    reader, terminal = pty.openpty()
    tty.setraw(terminal)
    with tempfile.TemporaryFile("w+", encoding="utf-8") as log:
        process = subprocess.Popen(
            ["bash", "-o", "pipefail", "-c", script],
            stdin=subprocess.DEVNULL,
            stdout=terminal,
            stderr=log,
        )
        os.close(terminal)
        output = b""
        # Linux reports the end of a terminal's output as an error.
        with contextlib.suppress(OSError):
            while chunk := os.read(reader, 4096):
                output += chunk
        os.close(reader)
        status = process.wait()
        log.seek(0)
        lines = log.readlines()
    assert status == 0, f"$ {command}\n{''.join(lines)}"
    return "".join(line for line in lines if line.startswith(MESSAGE)) + output.decode()


def console_differences(block):
    """Runs a block's commands, and describes each output that differs from the one shown."""
    assert block.startswith("$ "), block
    for command, shown in COMMAND.findall(block):
        printed = run_on_terminal(command)
        if not doctest.OutputChecker().check_output(shown, printed, OPTIONS):
            yield f"$ {command}\nThe guide shows:\n{shown}The command printed:\n{printed}"


def python_differences(block, line, variables):
    """Runs a block as a doctest, and adds the variables that it sets to `variables`."""
    test = doctest.DocTestParser().get_doctest(block, variables, GUIDE.name, str(GUIDE), line)
    assert test.examples, block
    reports = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=OPTIONS)
    runner.run(test, out=reports.append, clear_globs=False)
    variables.update(test.globs)
    return reports


def test_the_guide_shows_the_real_output(example, tmp_path, monkeypatch):
    shutil.copytree(example.parent, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = GUIDE.read_text(encoding="utf-8")
    blocks = list(BLOCK.finditer(text))
    assert {block[1] for block in blocks} == {"console", "pycon"}

    differences = []
    variables = {}
    for block in blocks:
        if block[1] == "console":
            differences += console_differences(block[2])
        else:
            line = text.count("\n", 0, block.start(2))
            differences += python_differences(block[2], line, variables)
    assert not differences, "\n".join(differences)
