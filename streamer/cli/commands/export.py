"""Write the current clusters to a file, shaped like the output of `run`.

Example:
  streamer export --out resolved.csv
"""

from argparse import ArgumentParser, Namespace

from streamer.cli.connection import add_connection, connected_store, connection
from streamer.cli.console import say
from streamer.cli.output_flags import add_output_flags, outputs


def configure(parser: ArgumentParser) -> None:
    add_output_flags(parser)
    add_connection(parser)


def run(args: Namespace) -> None:
    from streamer.app.export import export
    from streamer.formats.output_paths import check_outputs

    written = outputs(args)
    with connected_store(args) as (store, setup):
        config, model = connection(args).config_path(), setup.config.model
        models = [config.parent / model] if model else []
        flags = {"--out": args.out, "--entities": args.entities}
        check_outputs(flags, {"the config": [config], "the model": models})
        export(
            store, setup.config, args.out, entities=args.entities, raw_formulas=args.raw_formulas
        )
    say(f"Wrote {written}")
