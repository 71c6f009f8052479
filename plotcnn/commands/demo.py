"""plotcnn demo"""

from pathlib import Path
from typing import Any

import click

from ..core.ownership import DEMO_RECORDING
from ..core.storage import whole_folder
from . import options
from .terminal import show_table

_TRAIN_LETTERS = 15


@click.command("demo")
@click.option(
    "--out", type=options.FOLDER, metavar="DIR", help="The folder to write.  [default: a new one in outputs/]"
)
@click.option(
    "--epochs",
    type=click.IntRange(1),
    metavar="N",
    default=8,
    show_default=True,
    help="For how many epochs MSV16 trains.",
)
@options.seed
@options.overwrite
def command(out: Path | None, epochs: int, seed: int, overwrite: bool) -> None:
    """Train, spell and explain on a synthetic recording. Nothing is downloaded."""
    import drugging

    from ..api.explain import explain
    from ..api.render import render
    from ..api.spell import spell
    from ..api.train import train
    from ..report.training import accuracy_table

    out = out or (Path("outputs", "demo") if overwrite else options.fresh_folder("demo"))
    with whole_folder(out, DEMO_RECORDING, overwrite=overwrite) as folder:
        click.echo("Making a synthetic recording: 8 channels, 35 letters, 10 repetitions.", err=True)
        recording = folder / DEMO_RECORDING
        drugging.drug(drugging.Settings(seed=seed)).save(recording, verbose="error")
        shared: dict[str, Any] = {"train_letters": _TRAIN_LETTERS, "seed": seed, "command": options.command_line()}
        runs = [
            train(recording, arch="plotnet", out=folder / "plotnet", **shared),
            train(recording, arch="msv16", out=folder / "msv16", epochs=epochs, **shared),
        ]
        render(recording, folder / "plots", run=runs[1])
        why = explain(
            runs[0], recording, folder / "explanation", letters=[_TRAIN_LETTERS + 1], command=shared["command"]
        )
        click.echo("Spelling it again, with no calibration and no labels.", err=True)
        untaught = spell(None, recording).text[_TRAIN_LETTERS:]
    plotnet, msv16 = (accuracy_table(run.metrics)[1:] for run in runs)
    header = ["Repetitions", "PlotNet: letters right", "Bits a minute", "MSV16: letters right", "Bits a minute"]
    show_table([header, *(ours + theirs[1:] for ours, theirs in zip(plotnet, msv16, strict=True))])
    lines = [("Expected", runs[0].metrics["expected"])]
    for name, run in zip(("PlotNet", "MSV16"), runs, strict=True):
        lines.append((name, f"{run.metrics['decoded']}  (trained in {run.metrics['fit_seconds']:.0f} s)"))
    lines += [
        ("No labels", f"{untaught}  (spell --no-calibration)"),
        ("Why", why[0].sentence),
        ("Recording", out / DEMO_RECORDING),
        ("Plots", out / "plots" / "contact_sheet.png"),
        ("Reports", "  ".join(str(out / name / "report.html") for name in ("plotnet", "msv16", "explanation"))),
    ]
    click.echo("".join(f"\n{name + ':':11}{text}" for name, text in lines))
