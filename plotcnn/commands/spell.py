"""plotcnn spell"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from ..storage import check_output_file, whole_file
from . import options


@click.command("spell")
@click.argument("run", type=options.FOLDER, metavar="DIR")
@options.files
@options.repetitions
@click.option("--json", "as_json", is_flag=True, help="Print the text and each letter's probability as JSON.")
@click.option("--scores", type=options.FOLDER, metavar="OUT.csv", help="Write every flash's score.")
@options.reading
def command(run: Path, files: tuple[str, ...], as_json: bool, scores: Path | None, **given: Any) -> None:
    """Decode recordings with the run in DIR. They need no labels."""
    from ..decoding import spell

    reading = options.take_reading(given)
    if scores:
        check_output_file(scores, inputs=[*files, *run.glob("*.json"), *run.glob("*.npz")])
    spelling = spell(run, files, scores=scores is not None, options=reading, **given)
    if scores and spelling.scores is not None:
        with whole_file(scores) as path:
            spelling.scores.to_csv(path, index=False)
    if not spelling.letters and spelling.scores is not None:
        called = f"{(spelling.scores['score'] > 0).sum():,} of {len(spelling.scores):,} flashes look like targets"
        click.echo(f"This is an oddball task, with no letters. {called}; --scores writes each one's score.", err=True)
    content = {"text": spelling.text, "letters": [asdict(letter) for letter in spelling.letters]}
    click.echo(json.dumps(content, indent=2) if as_json else spelling.text)
