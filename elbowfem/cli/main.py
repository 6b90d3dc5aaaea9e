"""The `elbowfem` program. Exit status: 0 done, 1 the analysis failed, 2 bad input."""

import atexit
import gc
import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

from elbowfem.analyses.table import ANALYSES, write_report
from elbowfem.cli import doctor, model
from elbowfem.cli.output import Results, System, Units, errors_shown_in, with_output_options
from elbowfem.notices import Phrase, worded
from elbowfem.report.printing import printable, say
from elbowfem.version import VERSION

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _version(wanted: bool) -> None:
    if wanted:
        say(f"elbowfem {VERSION}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_version)
    ] = False,
) -> None:
    """How strong a corroded pipeline elbow is, and for how long. Start with `elbowfem init`."""


def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put them.")] = Path(),
) -> None:
    """Write the example files into a folder. No file of yours is overwritten.

    Example: elbowfem init examples
    """
    from elbowfem.io.cases.examples import copy_examples

    written, kept = copy_examples(folder)
    for path in written:
        say(f"Wrote {path}")
    for path in kept:
        say(f"Kept {path}, which differs from the example", aside=True)
    say(f'Next: elbowfem solve "{folder / "geometry" / "x42_elbow.toml"}"')


def report(
    folder: Results,
    units: Units = System.si,
    svg: Annotated[
        bool, typer.Option("--svg", help="Save the plots of a solve or burst as SVG too.")
    ] = False,
) -> None:
    """Draw report.html again from saved results, with no solving.

    Example: elbowfem report results/x42_elbow_solve --units us
    """
    with errors_shown_in(units):
        say(f"Report: {write_report(folder, units, svg=svg)}")


app.command()(init)
app.command()(model.mesh)
for analysis in ANALYSES:
    app.command(analysis.kind)(with_output_options(analysis.command))
app.command()(model.view)
app.command()(report)
app.command()(doctor.doctor)


class _WithFlags(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        said = record.msg
        return printable(worded(said) if isinstance(said, Phrase) else record.getMessage())


def main() -> None:
    # Python would spend a quarter of a solve's time collecting garbage, in imports and at exit.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    log = logging.getLogger("elbowfem")
    log.setLevel(logging.INFO)
    log.addHandler(handler := logging.StreamHandler())
    handler.setFormatter(_WithFlags())
    # A terminal that lacks a letter of the user's text must not cost the answer.
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        with errors_shown_in("si"):
            app(prog_name="elbowfem")
    except OSError as error:
        say(f"Error: {error}", aside=True)
        sys.exit(1)
    except ImportError as error:
        sys.exit(f"Error: a library did not load ({error}). For the cure, run: elbowfem doctor")
    except MemoryError:
        sys.exit("Error: out of memory: use a lower mesh.density, or fewer --jobs")
