"""The commands that put a question to the clean values."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from tablekit.cli.common import DbOption, FormatOption, TableArgument, assignments, open_database
from tablekit.errors import QueryError
from tablekit.report.terminal.console import Format

Inputs = Annotated[
    list[str] | None,
    Argument(metavar="[NAME=VALUE]...", help="Bare numbers are in the table's units; or Q=30m3/h."),
]
Units = Annotated[
    list[str] | None, Option("--unit", metavar="NAME=UNIT", help="Answer in this unit.")
]
LossUnit = Annotated[str, Option("--unit", metavar="UNIT", help="The unit of the loss.")]
MethodOption = Annotated[
    Literal["table", "formula"],
    Option("--method", help="Interpolate the clean values, or evaluate the calibrated law."),
]
Extrapolate = Annotated[
    bool, Option("--extrapolate", help="Answer outside the table too, and mark the answer.")
]
PrintedOnly = Annotated[bool, Option("--printed-only", help="Refuse to rest on recomputed cells.")]


def lookup(
    table: TableArgument,
    inputs: Inputs = None,
    quantity: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this quantity; may be repeated.")
    ] = None,
    unit: Units = None,
    method: MethodOption = "table",
    extrapolate: Extrapolate = False,
    printed_only: PrintedOnly = False,
    batch: Annotated[
        Path | None,
        Option(metavar="FILE", help="A CSV file with a column for each key; - for standard input."),
    ] = None,
    format: FormatOption = Format.text,
    db: DbOption = None,
) -> None:
    """Look up a table's values at any keys, between its rows and columns too.

    Exits 2, and gives the valid range, where the table has no answer. In a batch such a row gets
    an empty value and a reason, and the rest go on.

    Example: tablekit lookup pvc-pn10 Q=30m3/h D=110 --unit J=psi/100ft
    """
    from tablekit.query.answers import Refusal
    from tablekit.report.terminal import answers

    given, units = assignments(inputs), _units(unit)
    found = open_database(db).table(table)
    if batch is not None:
        from tablekit.query.sheets import read_sheet

        sheet = read_sheet(batch, found)
        many = found.lookup_many(
            sheet.points(found, given),
            quantities=quantity,
            units=units,
            method=method,
            extrapolate=extrapolate,
            printed_only=printed_only,
        )
        return answers.print_batch(sheet, many, format)
    try:
        result = found.lookup(
            given,
            quantities=quantity,
            units=units,
            method=method,
            extrapolate=extrapolate,
            printed_only=printed_only,
        )
    except Refusal as refusal:
        if refusal.partial:
            answers.print_lookup(refusal.partial, format)
        raise
    answers.print_lookup(result, format)
    answers.warn_unanswered(result.unanswered)


def inverse(
    table: TableArgument,
    inputs: Inputs = None,
    unit: Units = None,
    method: MethodOption = "table",
    printed_only: PrintedOnly = False,
    format: FormatOption = Format.text,
    db: DbOption = None,
) -> None:
    """Find the key that gives a value, such as the flow that gives a loss.

    Give the value, and all of its keys but the one to find.

    Example: tablekit inverse pvc-pn10 J=1.5 D=110 --unit Q=m3/h
    """
    from tablekit.report.terminal.answers import print_inverse

    given, units = assignments(inputs), _units(unit)
    found = open_database(db).table(table)
    print_inverse(
        found.inverse(given, units=units, method=method, printed_only=printed_only), format
    )


def size(
    table: TableArgument,
    inputs: Inputs = None,
    max_loss: Annotated[
        str | None, Option(metavar="AMOUNT", help="The most loss for a length, such as 2m/100m.")
    ] = None,
    max_velocity: Annotated[
        str | None, Option(metavar="AMOUNT", help="The highest velocity, such as 1.5m/s.")
    ] = None,
    unit: Units = None,
    printed_only: PrintedOnly = False,
    format: FormatOption = Format.text,
    db: DbOption = None,
) -> None:
    """Find the smallest listed pipe that carries a flow within limits on loss and velocity.

    Example: tablekit size pvc-pn10 Q=8 --max-loss 2 --max-velocity 1.5
    """
    from tablekit.report.terminal.design import print_sizing

    given, units = assignments(inputs), _units(unit)
    if max_loss is None and max_velocity is None:
        raise QueryError("Give --max-loss, --max-velocity or both.")
    result = open_database(db).size(
        table,
        given,
        max_loss=max_loss,
        max_velocity=max_velocity,
        units=units,
        printed_only=printed_only,
    )
    print_sizing(result, format)


def run(
    table: TableArgument,
    length: Annotated[str, Option(metavar="AMOUNT", help="Of the pipe itself; bare, in metres.")],
    inputs: Inputs = None,
    fitting: Annotated[
        list[str] | None,
        Option(metavar="NAME[=COUNT]", help="From the table's list of fittings; may be repeated."),
    ] = None,
    material: Annotated[
        str | None, Option(metavar="NAME", help="From the table's list of factors on the loss.")
    ] = None,
    unit: LossUnit = "m",
    extrapolate: Extrapolate = False,
    printed_only: PrintedOnly = False,
    format: FormatOption = Format.text,
    db: DbOption = None,
) -> None:
    """Find the head lost along a pipe with its fittings.

    Example: tablekit run pump-cast-iron Q=24 D=80 --length 150 --fitting bend=5 --material PVC
    """
    from tablekit.hydraulics.pipes import positive
    from tablekit.query.amounts import to_number
    from tablekit.report.terminal.design import print_run

    given = assignments(inputs)
    counts: dict[str, float] = {}
    for word in fitting or ():
        ((name, count),) = assignments([word if "=" in word else f"{word}=1"]).items()
        label = f"The count of {name!r}"
        number = positive(label, to_number(label, count, ""), or_zero=True)
        counts[name] = counts.get(name, 0) + number
    result = open_database(db).run(
        table,
        given,
        length=length,
        fittings=counts,
        material=material,
        unit=_loss_unit(unit),
        printed_only=printed_only,
        extrapolate=extrapolate,
    )
    print_run(result, format)


def compare(
    inputs: Annotated[
        list[str] | None,
        Argument(
            metavar="Q=FLOW D=BORE [KEY=VALUE]...",
            help="Bare, in l/s and mm. Keys such as C=130 go to the tables that have them.",
        ),
    ] = None,
    roughness: Annotated[
        str | None,
        Option(metavar="AMOUNT", help="For Colebrook, where a table states none; else 0.045mm."),
    ] = None,
    viscosity: Annotated[
        str | None, Option(metavar="AMOUNT", help="Kinematic, in m2/s; else water at 20 °C.")
    ] = None,
    unit: LossUnit = "m/100m",
    format: FormatOption = Format.text,
    db: DbOption = None,
) -> None:
    """Compare the loss for one flow and bore across all tables that cover it, beside Colebrook.

    Example: tablekit compare Q=10 D=100 C=130 f=0.02
    """
    from tablekit.query.answers import Refusal
    from tablekit.report.terminal.design import print_comparison

    given = assignments(inputs)
    flow, bore = given.pop("Q", None), given.pop("D" if "D" in given else "bore", None)
    if flow is None or bore is None:
        raise QueryError("Give the flow and the bore, as in: tablekit compare Q=10l/s D=100mm")
    result = open_database(db).compare(
        flow, bore, given, roughness=roughness, viscosity=viscosity, unit=_loss_unit(unit)
    )
    if not result.sources:
        raise Refusal(
            "\n".join(["No table covers this flow and bore.", *result.uncovered.values()])
        )
    print_comparison(result, format)


def _loss_unit(text: str) -> str:
    """The unit alone, or after a name as the other commands take it."""
    return text.rpartition("=")[2]


def _units(words: list[str] | None) -> dict[str, str]:
    for word in words or ():
        if "=" not in word:
            raise QueryError(f"Say what is to be in {word!r}, as in --unit J={word}.")
    return assignments(words)
