import os
import shutil
import subprocess
import sys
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
        patch.setenv("SPARK_SCALA_VERSION", "2.13")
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
