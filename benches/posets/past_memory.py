"""One count with its levels on disk, or on a LocalCluster, against the same count in memory."""

import argparse
import logging
import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import ranktests as rt
from ranktests.cli.options import byte_size


class Totals(logging.Handler):
    """Adds up what the sweep logs for each level."""

    def __init__(self):
        super().__init__()
        self.levels, self.written, self.read, self.tasks = [], 0, 0, 0
        logger = logging.getLogger("ranktests")
        logger.setLevel(logging.INFO)
        logger.addHandler(self)

    def emit(self, record):
        *_, written, read, tasks = record.args
        self.levels.append(written)
        self.written += written
        self.read += read
        self.tasks += tasks

    def __str__(self):
        return (
            f"{len(self.levels)} levels of up to {max(self.levels) / 1e6:.0f} MB; "
            f"{self.written / 1e9:.2f} GB made, {self.read / 1e9:.2f} GB read, {self.tasks} tasks"
        )


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def timed(path, **options):
    poset, totals, start = rt.read_poset(path), Totals(), time.perf_counter()
    count = poset.count_linear_extensions("levels", **options)
    return count, time.perf_counter() - start, peak_megabytes(), totals.levels and str(totals)


def in_a_new_process(path, **options):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(timed, path, **options).result()


def worker_figures(dask_worker):
    spilled = dask_worker.data.cumulative_metrics.get(("disk-write", "bytes"), 0)
    return dask_worker.transfer_outgoing_bytes_total, spilled, peak_megabytes()


def on_a_cluster(args):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    options |= {"n_workers": args.workers, "threads_per_worker": 1, "memory_limit": args.memory}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        poset, killed = rt.read_poset(args.file), []
        alone = rt.count_batch([poset], executor=client, on_limit="skip", threads=1)
        print("one worker alone:", "too small" if alone == [None] else "large enough")

        def kill(share):
            if args.kill and share and share > args.kill and not killed:
                killed.append(next(worker for worker, keys in client.has_what().items() if keys))
                client.run(os._exit, 1, workers=killed, on_error="ignore")

        result = timed(args.file, executor=client, threads=1, progress=kill)
        sent, spilled, peaks = zip(*client.run(worker_figures).values(), strict=True)
        print(f"{sum(sent) / 1e9:.2f} GB sent, {sum(spilled) / 1e9:.2f} GB spilled by Dask")
        print(f"largest worker {max(peaks):.0f} MB; {len(killed)} killed")
        return result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--memory", type=byte_size, default=2e8, help="in all, or for each worker")
    parser.add_argument("--workers", type=int, help="use a LocalCluster, not the disk")
    parser.add_argument("--kill", type=float, help="kill a worker at this share of the count")
    args = parser.parse_args()
    expected, baseline, peak, _ = in_a_new_process(args.file)
    print(f"in memory: {baseline:.1f} s, {peak:.0f} MB")
    if args.workers:
        count, seconds, peak, totals = on_a_cluster(args)
    else:
        with tempfile.TemporaryDirectory() as folder:
            count, seconds, peak, totals = in_a_new_process(
                args.file, scratch=folder, max_memory=args.memory
            )
    print(f"stored: {seconds:.1f} s, {seconds / baseline:.1f} times as long, {peak:.0f} MB here")
    print(totals)
    if count != expected:
        sys.exit("the counts differ")


if __name__ == "__main__":
    main()
