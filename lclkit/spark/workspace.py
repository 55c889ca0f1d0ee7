"""One run's temporary data. Saving a frame as Parquet cuts its lineage, and outlives an executor."""

import os
import re
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pyspark.sql import DataFrame, SparkSession

from lclkit import limits
from lclkit.errors import InputError
from lclkit.files import FilePath


def is_url(path: FilePath) -> bool:
    return bool(re.match(r"\w{2,}:/", os.fspath(path)))


def url(path: FilePath) -> str:
    """Without a scheme, Spark would look on the cluster's default file system."""
    return os.fspath(path) if is_url(path) else "file:" + os.path.abspath(path)


def pattern(path: FilePath) -> str:
    """Spark takes a path to read for a glob."""
    return url(path) if is_url(path) else re.sub(r"[][{}*?\\]", r"\\\g<0>", url(path))


def is_local(spark: SparkSession) -> bool:
    return str(spark.sparkContext.master).startswith("local")


class Workspace:
    def __init__(self, spark: SparkSession, folder: str, driver_nodes: int) -> None:
        self.spark, self.folder, self.driver_nodes = spark, folder, driver_nodes
        self.shuffle_rounds = self.held = 0
        self._schemas: dict[str, Any] = {}

    def new_folder(self) -> str:
        return f"{self.folder}/{secrets.token_hex(4)}"

    def save(self, frame: DataFrame) -> str:
        folder = self.new_folder()
        frame.write.parquet(url(folder))
        self._schemas[folder] = frame.schema
        return folder

    def load(self, *folders: str) -> DataFrame:
        return self.spark.read.schema(self._schemas[folders[0]]).parquet(*map(pattern, folders))

    def cut(self, frame: DataFrame) -> DataFrame:
        return self.load(self.save(frame))

    def remove(self, path: str) -> None:
        if is_url(path):
            system, (target,) = self._hadoop(path)
            system.delete(target, True)
        elif os.path.isdir(path):
            shutil.rmtree(path, ignore_errors=True)
        elif os.path.lexists(path):
            os.unlink(path)

    def move(self, source: str, target: str) -> bool:
        """Rename, and say whether there was anything to rename."""
        if not is_url(source):
            if exists := os.path.lexists(source):
                os.rename(source, target)
            return exists
        system, paths = self._hadoop(source, target)
        return system.exists(paths[0]) and system.rename(*paths)

    def _hadoop(self, *paths: str) -> tuple[Any, list[Any]]:
        context: Any = self.spark.sparkContext
        parsed = list(map(context._jvm.org.apache.hadoop.fs.Path, paths))
        return parsed[0].getFileSystem(context._jsc.hadoopConfiguration()), parsed


@contextmanager
def workspace(spark: SparkSession, scratch: FilePath | None, driver_nodes: int) -> Iterator[Workspace]:
    if not 1 <= driver_nodes <= limits.NODES.most:
        raise InputError(f"the driver's budget must lie between 1 and {limits.NODES.most:,} nodes")
    context = spark.sparkContext
    scratch = scratch or context.getCheckpointDir() or (tempfile.gettempdir() if is_local(spark) else None)
    if scratch is None:
        raise InputError("a cluster needs a scratch folder that all executors reach; pass --scratch")
    if not (is_url(scratch) or os.path.isdir(scratch)):
        raise InputError(f"the scratch folder {os.fspath(scratch)} does not exist")
    run = Workspace(spark, f"{os.fspath(scratch)}/lclkit-{secrets.token_hex(8)}", driver_nodes)
    python = context.pythonExec
    if is_local(spark) and "PYSPARK_PYTHON" not in os.environ:  # The `python3` on the path may lack lclkit.
        context.pythonExec = sys.executable
    try:
        yield run
    finally:
        context.pythonExec = python
        run.remove(run.folder)
