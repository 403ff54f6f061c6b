"""Invent labelled people or businesses, with duplicates, typos, gaps, changes and deletes.

The same flags give the same rows. With --out sample.csv, the true clusters go to sample-truth.csv.
Residents and inventors change over the years: resolve them with --time date.

Examples:
  streamer generate --records 10000 --out sample.csv
  streamer generate --kind inventors --duplicates 0.8 --out patents.csv
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from streamer.cli.arguments import positive
from streamer.cli.console import progress, say
from streamer.domain.errors import InputError

_KINDS = ["people", "businesses", "residents", "inventors"]
_KNOBS = {
    "duplicates": ("SHARE", "records that repeat an entity (default: 0.4)"),
    "noise": ("TIMES", "scales typos, gaps and variants, from 0 to 5 (default: 1)"),
    "changes": ("SHARE", "records that a later row rewrites (default: 0.02)"),
    "deletes": ("SHARE", "records that a later row deletes (default: 0.01)"),
}


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--records", "-n", type=positive, metavar="N", help="records to insert (default: 1000)")
    add("--kind", choices=_KINDS, help="what they describe (default: people)")
    add("--out", type=Path, metavar="FILE.csv", help="the rows (default: standard output)")
    add("--truth", type=Path, metavar="FILE.csv", help="the labels (default: beside --out)")
    add("--systems", type=Path, metavar="FOLDER", help="write three systems' exports of people")
    add("--seed", type=int, metavar="N", help="picks another sample (default: 0)")
    for name, (metavar, about) in _KNOBS.items():
        add(f"--{name}", type=float, metavar=metavar, help=about)


def run(args: Namespace) -> None:
    from streamer.formats.output_paths import STANDARD_OUTPUT, check_outputs
    from streamer.formats.writers import writing_text
    from streamer.synthetic.sample import Sample

    given = {name: getattr(args, name) for name in ("records", "kind", "seed", *_KNOBS)}
    if args.systems:
        _write_systems(args, given)
        return
    sample = Sample(**{name: value for name, value in given.items() if value is not None})
    out = args.out or STANDARD_OUTPUT
    truth = _truth_path(out, args.truth)
    check_outputs({"--out": out, "--truth": truth}, {})
    if out == STANDARD_OUTPUT:
        with writing_text(out) as file:
            sample.write_records(file)
    else:
        with writing_text(out) as file, progress("Generating", len(sample)) as advance:
            sample.write_records(file, advance)
        say(f"Wrote {len(sample):,} rows to {out}")
    if truth is None:
        say("For the true clusters too, add --truth FILE.csv")
        return
    with writing_text(truth) as file:
        sample.write_truth(file)
    if truth != STANDARD_OUTPUT:
        say(f"Wrote the true clusters to {truth}")


def _write_systems(args: Namespace, given: dict[str, Any]) -> None:
    from streamer.formats.output_paths import check_outputs
    from streamer.synthetic.sample import Sample
    from streamer.synthetic.systems import FILES, write_systems

    for name in ("out", "truth", "kind", "changes", "deletes"):
        if getattr(args, name) is not None:
            raise InputError(f"--systems writes plain tables of people; leave out --{name}")
    chosen = {name: value for name, value in given.items() if value is not None}
    sample = Sample(**chosen, changes=0, deletes=0)
    try:
        args.systems.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {args.systems}: {error.strerror}") from None
    check_outputs({name: args.systems / name for name in FILES}, {})
    write_systems(sample, args.systems)
    say(f"Wrote {', '.join(FILES)} to {args.systems}")


def _truth_path(out: Path, truth: Path | None) -> Path | None:
    for path in (out, truth):
        if path and path.suffix.lower() not in ("", ".csv"):
            raise InputError(f"generate writes CSV; name a .csv file instead of {path}")
    if truth and out.resolve() == truth.resolve():
        raise InputError(f"--out and --truth both name {out}; give each its own file")
    if truth or not out.suffix:
        return truth
    return out.with_stem(f"{out.stem}-truth")
