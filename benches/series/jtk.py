"""Runs MetaCycle's JTK_CYCLE as a black box, and keeps its answers: it is slow."""

import argparse
import hashlib
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

_CALL = """
a <- commandArgs(TRUE)
if (a[1] == "") runJTK <- MetaCycle:::runJTK else source(a[1])
table <- read.csv(a[2], header = FALSE)
times <- as.numeric(strsplit(a[4], ",")[[1]])
clock <- system.time(found <- runJTK(table, times, as.numeric(a[5]), as.numeric(a[6]), FALSE))
write.table(cbind(found[, c("ADJ.P", "BH.Q", "AMP")], clock[["user.self"]]), a[3],
            quote = FALSE, row.names = FALSE, col.names = FALSE)
"""


class Found(NamedTuple):
    pvalue: np.ndarray
    qvalue: np.ndarray
    amplitude: np.ndarray
    seconds: float


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rscript", help="the program Rscript; without it, JTK_CYCLE is not run")
    parser.add_argument("--source", default="", help="R/JTKv3.1p.R, if MetaCycle is not installed")
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir()) / "jtk-answers")


def run(
    options: argparse.Namespace, values: np.ndarray, times: np.ndarray, periods: tuple[float, float]
) -> Found:
    """JTK_CYCLE on a table whose columns are in the order of time."""
    design = [",".join(map(str, times.tolist())), *map(str, periods)]
    options.cache.mkdir(exist_ok=True)
    answer = options.cache / hashlib.sha256(values.tobytes() + str(design).encode()).hexdigest()
    if not answer.exists():
        with tempfile.TemporaryDirectory() as folder:
            table, script = Path(folder, "table.csv"), Path(folder, "call.R")
            np.savetxt(table, np.column_stack([np.arange(len(values)), values]), delimiter=",")
            table.write_text(table.read_text().replace("nan", "NA"))
            script.write_text(_CALL)
            command = [options.rscript, script, options.source, table, answer, *design]
            subprocess.run(command, check=True)
    pvalue, qvalue, amplitude, seconds = np.genfromtxt(answer).T
    return Found(pvalue, qvalue, amplitude, float(seconds[0]))
