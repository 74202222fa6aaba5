"""Keeps the distinct lines of many files as shards, and looks keys up in them, on Dask.

    python distinct_lines.py build shards 'logs/*.lzpdt' --shards 64
    python distinct_lines.py lookup shards wanted.txt

With --scheduler it runs on that cluster, and otherwise on two local processes. A file or a folder
is any URL of fsspec, and every worker must reach it.
"""

import argparse
import sys

from dask.distributed import Client

from lzpdt.dask import ShardedSet


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("command", choices=["build", "lookup"])
    parser.add_argument("folder", help="where the shards are")
    parser.add_argument("files", nargs="+", help="names or patterns of files with a key a line")
    parser.add_argument("--shards", type=int, default=16, help="how many to build (default: 16)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="such as tcp://10.0.0.1:8786")
    arguments = parser.parse_args()
    if arguments.shards < 1:
        parser.error("--shards must be at least 1")
    return arguments


def connect(scheduler: str | None) -> Client:
    if scheduler:
        return Client(scheduler)
    return Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)


def main() -> None:
    arguments = parse_arguments()
    with connect(arguments.scheduler) as client:
        if arguments.command == "build":
            lines = ShardedSet.build(arguments.folder, arguments.files, shards=arguments.shards)
            print(len(lines), "distinct lines")
            return
        # The answers come a partition at a time, as all of them may not fit here.
        partitions = client.compute(
            ShardedSet(arguments.folder).lookup(arguments.files).to_delayed()
        )
        while partitions:
            for key, is_there in partitions.pop().result():
                sys.stdout.buffer.write(
                    f"{'+' if is_there else '-'}\t{key}\n".encode("utf-8", "surrogateescape")
                )


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"distinct_lines.py: {error}")
