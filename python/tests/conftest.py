import contextlib
import os
import shutil
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def example():
    return Path(__file__).parents[2] / "examples" / "les-miserables.txt"


@pytest.fixture(scope="session")
def program():
    """Runs the `treelet` command, and gives its output."""

    def run(*words):
        command = [sys.executable, "-m", "treelet", *map(str, words)]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    return run


@pytest.fixture(scope="session")
def tool():
    """Finds a program on the PATH, or skips the test."""

    def find(name):
        if not shutil.which(name) and os.environ.get("TREELET_REQUIRE_TOOLS") != "1":
            pytest.skip(f"it needs {name}")
        assert shutil.which(name), f"{name} is not on the PATH"
        return shutil.which(name)

    return find


@pytest.fixture(scope="session")
def spark(tool, tmp_path_factory):
    """A real cluster of two executor processes, on loopback."""
    tool("java")
    import pyspark
    from pyspark.sql import SparkSession

    folder = tmp_path_factory.mktemp("spark")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_HOME", os.path.dirname(pyspark.__file__))
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_LOCAL_HOSTNAME", "127.0.0.1")
        patch.setenv("SPARK_SCALA_VERSION", "2.12" if pyspark.__version__ < "4" else "2.13")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        patch.chdir(folder)
        builder = SparkSession.builder.master("local-cluster[2,1,1024]")
        settings = {"ui.enabled": False, "ui.showConsoleProgress": False, "local.dir": str(folder)}
        settings |= {"scheduler.minRegisteredResourcesRatio": 1.0, "sql.shuffle.partitions": 4}
        session = builder.config(
            map={f"spark.{key}": value for key, value in settings.items()}
        ).getOrCreate()
    yield session
    session.stop()


@pytest.fixture
def cached(spark):
    """Calling it gives the number of RDDs that are persisted."""
    return lambda: spark.sparkContext._jsc.getPersistentRDDs().size()


@pytest.fixture
def killing(monkeypatch, tmp_path):
    """Within `killing(n)`, the nth task on a graph file kills the executor that has started it."""
    log, killed = tmp_path / "tasks", tmp_path / "killed"

    def keywords(path, tasks):
        with log.open("a") as lines:
            print(file=lines)
        if len(log.read_text()) >= tasks and not killed.exists():
            daemon = Path(f"/proc/{os.getppid()}/stat").read_text()
            executor = int(daemon.rpartition(")")[2].split()[1])
            assert b"ExecutorBackend" in Path(f"/proc/{executor}/cmdline").read_bytes()
            killed.write_text(str(executor))
            os.kill(executor, signal.SIGKILL)
        return {"graph": path}

    @contextlib.contextmanager
    def within(tasks):
        from pyspark import cloudpickle

        # The executors cannot import this file.
        cloudpickle.register_pickle_by_value(sys.modules[__name__])
        for_task = property(lambda file: partial(keywords, file.path, tasks))
        monkeypatch.setattr("treelet.spark._files.GraphFile.for_task", for_task)
        yield
        assert not Path(f"/proc/{killed.read_text()}").exists()

    return within
