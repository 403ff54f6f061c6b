"""The flags that `run` and `export` share."""

from argparse import ArgumentParser
from pathlib import Path


def add_output_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="FILE",
        help="the records with their cluster_id: .csv, .jsonl, .parquet, .xlsx, or - to print CSV",
    )
    parser.add_argument(
        "--entities", type=Path, metavar="FILE", help="also write each cluster's golden record"
    )
    parser.add_argument(
        "--raw-formulas",
        action="store_true",
        help="do not neutralise cells that a spreadsheet would run as formulas",
    )
