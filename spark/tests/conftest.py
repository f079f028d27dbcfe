"""A standalone master and two workers on loopback, and the real binary."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pyspark
import pytest
from pyspark.sql import SparkSession

from mstx_spark import ALGORITHMS, api, inputs
from mstx_spark.solver import Solver

os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable, SPARK_HOME=pyspark.__path__[0])

SPLIT_BYTES = 400_000
FIGURES = ["vertices", "input_edges", "forest_edges", "components", "total_weight", "bottleneck", "sha256"]


def expected(mstx, *arguments):
    done = subprocess.run([mstx, *arguments, "-o", os.devnull, "--report", "-"], check=True, capture_output=True)
    return {key: json.loads(done.stdout)[key] for key in FIGURES}


def solve_files(spark, binary, paths, *options, algorithm=ALGORITHMS[0], maximum=False, partitions=None):
    solver = Solver.ship(spark.sparkContext, binary, "64MiB", maximum, None)
    graph = inputs.read(spark.sparkContext, [str(path) for path in paths], solver, options)
    assert partitions in (None, graph.local.getNumPartitions())
    forest, summary = api.finish(graph, solver, algorithm)
    forest.unpersist()
    return {key: summary[key] for key in FIGURES}


def wait_for(what, done):
    deadline = time.monotonic() + 180
    while not done():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)


class Cluster:
    def __init__(self, home):
        self.home, self.started, self.workers = home, [], []
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"spark://127.0.0.1:{self.port}"

    def start(self, role, ready, *arguments):
        log = self.home / f"{len(self.started)}.log"
        launcher = Path(os.environ["SPARK_HOME"], "bin", "spark-class")
        command = [launcher, f"org.apache.spark.deploy.{role}", "--host", "127.0.0.1", "--webui-port", "0", *arguments]
        environment = os.environ | {"SPARK_MASTER_OPTS": "-Dspark.master.rest.enabled=false"}
        with log.open("w") as out:
            process = subprocess.Popen(command, stdout=out, stderr=out, env=environment, start_new_session=True)
        self.started.append(process)
        wait_for(role, lambda: ready in log.read_text())
        return process

    def add_worker(self):
        work = self.home / f"worker-{len(self.started)}"
        arguments = ["--cores", "1", "--memory", "1g", "--work-dir", work, self.url]
        self.workers.append((self.start("worker.Worker", "Successfully registered", *arguments), work))

    def kill_worker_that_holds(self, path):
        """Kills a worker together with its executor."""
        (worker,) = (worker for worker in self.workers if worker[1] in Path(path).parents)
        os.killpg(worker[0].pid, signal.SIGKILL)
        self.workers.remove(worker)

    def stop(self):
        for process in self.started:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@pytest.fixture(scope="session")
def mstx(tmp_path_factory):
    binary = tmp_path_factory.mktemp("bin") / "mstx"
    subprocess.run(["go", "build", "-o", binary, "./cmd/mstx"], cwd=Path(__file__).parents[2], check=True)
    return str(binary)


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.start("master.Master", "ALIVE", "--port", str(cluster.port))
        cluster.add_worker()
        cluster.add_worker()
        yield cluster
    finally:
        cluster.stop()


@pytest.fixture(scope="session")
def spark(cluster):
    settings = {"spark.ui.enabled": "false", "spark.sql.shuffle.partitions": "2", "spark.task.maxFailures": "3"}
    # viewfs://far/ shows the local disk as a file system that only Hadoop can read.
    settings["spark.hadoop.fs.viewfs.mounttable.far.linkFallback"] = "file:///"
    settings["spark.sql.files.maxPartitionBytes"] = str(SPLIT_BYTES)
    session = SparkSession.builder.master(cluster.url).config(map=settings).getOrCreate()
    session.sparkContext.setLogLevel("FATAL")
    yield session
    session.stop()
