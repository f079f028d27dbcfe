"""The mstx-spark command."""

import argparse
import hashlib
import json
import os
import re
import sys
import urllib.parse
from collections.abc import Iterable
from pathlib import Path

from py4j.protocol import Py4JJavaError
from pyspark import SparkConf, SparkContext
from pyspark.errors import AnalysisException, PySparkException
from pyspark.sql.types import DataType

from mstx_spark import api, forests, frames, inputs
from mstx_spark._child import InputError, MstxError
from mstx_spark.forests import Forests
from mstx_spark.solver import Report, Solver

EXIT_FAILURE, EXIT_USAGE = 1, 2


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="mstx-spark", description="Find the exact minimum spanning forest on Spark.")
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="a text, CSV or Parquet file or directory that Spark can read")
    add("-o", "--output", required=True, metavar="OUT", help="a local .tsv file, or a new directory of parts")
    add("--output-format", choices=["parquet", "text"], help="of the parts (default: text if OUT ends in .tsv or .txt)")
    add("--master", metavar="URL", help="the cluster (default: spark-submit's, or else local)")
    add("--algo", choices=api.ALGORITHMS, default=api.ALGORITHMS[0])
    add("--mem", default=api.DEFAULT_MEM, metavar="SIZE", help="the memory of each task's mstx (default: %(default)s)")
    add("--mstx", metavar="FILE", help="the binary (default: mstx on PATH)")
    add("--report", metavar="FILE", help="write the summary to a local file as JSON")
    add("--columns", metavar="U,V[,W]", help="as for mstx")
    add("--weights", choices=["int", "float"], help="as for mstx")
    add("--decimal", choices=[".", ","], metavar="MARK", help="as for mstx")
    add("--max", action="store_true", help="as for mstx")
    for flag in ("--skip-bad", "--header", "--no-header"):
        add(flag, action="append_const", const=flag, dest="options", default=[], help="as for mstx")
    add("--format", help=argparse.SUPPRESS)  # only to be refused, since mstx's advice may name it
    arguments = parser.parse_intermixed_args()
    if arguments.format == "groups":
        parser.error("--format groups cannot run on Spark, since a group may span partitions; solve it with mstx alone")
    if arguments.format is not None:
        parser.error("there is no --format on Spark, where text, CSV and Parquet are detected")
    return arguments


def start_spark(master: str | None) -> SparkContext:
    """Leaves Spark SQL to be started by whatever needs it, since that takes seconds."""
    settings = SparkConf().setAppName("mstx").set("spark.ui.showConsoleProgress", str(sys.stderr.isatty()).lower())
    if master:
        settings.setMaster(master)
    context = SparkContext.getOrCreate(settings)
    context.setLogLevel("FATAL")
    return context


def local_file(output: str) -> Path | None:
    url = urllib.parse.urlparse(output)
    if not output.endswith(".tsv") or url.scheme not in ("", "file") and "://" in output:
        return None
    return Path(urllib.parse.unquote(url.path) if url.scheme == "file" else output)


def write_atomically(path: Path, pieces: Iterable[bytes], sha256: str | None = None) -> None:
    draft, digest = path.with_name(f".{path.name}.{os.getpid()}.part"), hashlib.sha256()
    try:
        with draft.open("xb") as file:
            for piece in pieces:
                file.write(piece)
                digest.update(piece)
            file.flush()
            os.fsync(file.fileno())
        if sha256 not in (None, digest.hexdigest()):
            raise OSError("the forest changed on its way to the driver")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write(forest: Forests, sha256: str, solver: Solver, labels: DataType, arguments: argparse.Namespace) -> None:
    output = arguments.output
    if arguments.output_format != "parquet" and (path := local_file(output)):
        write_atomically(path, forests.text_of(forest), sha256)
        return
    writer = frames.to_answer(forest, solver, labels).write
    if arguments.output_format == "text" or arguments.output_format is None and output.endswith((".tsv", ".txt")):
        writer = writer.options(ignoreLeadingWhiteSpace=False, ignoreTrailingWhiteSpace=False)
        writer.csv(output, sep="\t", escape='"', quoteAll=True)
    else:
        writer.parquet(output)


def reading_options(arguments: argparse.Namespace) -> list[str]:
    options = list(arguments.options)
    if arguments.columns:
        options.append(f"--columns={arguments.columns}")
    if arguments.decimal:
        options.append(f"--decimal={arguments.decimal}")
    return options


def solve(arguments: argparse.Namespace) -> Report:
    context = start_spark(arguments.master)
    try:
        solver = Solver.ship(context, arguments.mstx, arguments.mem, arguments.max, arguments.weights)
        graph = inputs.read(context, arguments.inputs, solver, reading_options(arguments))
        forest, summary = api.finish(graph, solver, arguments.algo)
        write(forest, summary["sha256"], solver, graph.labels, arguments)
    finally:
        context.stop()
    return summary


def run(arguments: argparse.Namespace) -> None:
    for target in (local_file(arguments.output), arguments.report and Path(arguments.report)):
        if target and target.exists() and any(os.path.exists(i) and target.samefile(i) for i in arguments.inputs):
            raise InputError(f"mstx: {target} is an input of this job; write to another file")
    summary = solve(arguments)
    if arguments.report:
        write_atomically(Path(arguments.report), [json.dumps(summary, indent=2).encode() + b"\n"])
    for warning in summary["warnings"]:
        print(f"mstx: warning: {warning}", file=sys.stderr)
    print(
        "graph   {vertices:,} vertices, {input_edges:,} edges\nforest  {forest_edges:,} edges, components: "
        "{components:,}\nweight  total {total_weight}".format(**summary),
        file=sys.stderr,
    )


def explain(error: Exception) -> tuple[str, int]:
    """Finds mstx's own message inside a task's traceback."""
    if isinstance(error, MstxError):
        return str(error), EXIT_USAGE if isinstance(error, InputError) else EXIT_FAILURE
    if found := re.search(r"(Mstx|Input)Error: (mstx: .*)", str(error)):
        return found[2], EXIT_USAGE if found[1] == "Input" else EXIT_FAILURE
    usage = isinstance(error, AnalysisException | ValueError)
    return "mstx-spark: " + " ".join(str(error).splitlines()[:2]), EXIT_USAGE if usage else EXIT_FAILURE


def main() -> None:
    try:
        run(parse_arguments())
    except (MstxError, PySparkException, Py4JJavaError, OSError, ValueError) as error:
        message, code = explain(error)
        print(message, file=sys.stderr)
        sys.exit(code)
    except KeyboardInterrupt:
        sys.exit(130)
