"""The commands of pipe and channel design."""

from typing import Annotated, Literal

from typer import Argument, Option

from tablekit.cli.ask import Extrapolate, Inputs, PrintedOnly, Units, units_of
from tablekit.cli.common import DbOption, FormatOption, TableArgument, assignments, open_database
from tablekit.errors import QueryError
from tablekit.report.terminal.console import Format

LossUnit = Annotated[str, Option("--unit", metavar="UNIT", help="The unit of the loss.")]
Material = Annotated[
    str | None,
    Option(metavar="NAME", help="From the source's list. It gives a factor on the loss, C or f."),
]
Temperature = Annotated[
    str | None, Option(metavar="AMOUNT", help="Of the water; bare, in °C. Or 68F.")
]
Viscosity = Annotated[
    str | None, Option(metavar="AMOUNT", help="Kinematic, in place of a temperature; bare, m2/s.")
]
LossMethod = Annotated[
    Literal["table", "ayadi"],
    Option("--method", help="For ayadi-annex: read the table, or work J = r·Q²·δ·E in full."),
]


def size(
    table: TableArgument,
    inputs: Inputs = None,
    max_loss: Annotated[
        str | None, Option(metavar="AMOUNT", help="The most loss for a length, such as 2m/100m.")
    ] = None,
    max_velocity: Annotated[
        str | None, Option(metavar="AMOUNT", help="The highest velocity, such as 1.5m/s.")
    ] = None,
    material: Material = None,
    temperature: Temperature = None,
    viscosity: Viscosity = None,
    method: LossMethod = "table",
    unit: Units = None,
    printed_only: PrintedOnly = False,
    format: FormatOption = Format.text,
    db: DbOption = None,
) -> None:
    """Find the smallest listed pipe that carries a flow within limits on loss and velocity.

    Example: tablekit size pvc-pn10 Q=8 --max-loss 2 --max-velocity 1.5
    """
    from tablekit.report.terminal.design import print_sizing

    given, units = assignments(inputs), units_of(unit)
    if max_loss is None and max_velocity is None:
        raise QueryError("Give --max-loss, --max-velocity or both.")
    result = open_database(db).size(
        table,
        given,
        max_loss=max_loss,
        max_velocity=max_velocity,
        material=material,
        temperature=temperature,
        viscosity=viscosity,
        method=method,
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
        Option(
            metavar="NAME[=COUNT]", help="From the source's lists of fittings; may be repeated."
        ),
    ] = None,
    lift: Annotated[
        str | None, Option(metavar="AMOUNT", help="The static lift, for the total head; bare, m.")
    ] = None,
    material: Material = None,
    temperature: Temperature = None,
    viscosity: Viscosity = None,
    method: LossMethod = "table",
    unit: LossUnit = "m",
    extrapolate: Extrapolate = False,
    printed_only: PrintedOnly = False,
    format: FormatOption = Format.text,
    db: DbOption = None,
) -> None:
    """Find the head lost along a pipe with its fittings, and the total head with a lift.

    Example: tablekit run pump-cast-iron Q=24 D=80 --length 150 --fitting bend=5 --material PVC
    """
    from tablekit.hydraulics.runs import fitting_count
    from tablekit.report.terminal.design import print_run

    given = assignments(inputs)
    counts: dict[str, float] = {}
    for word in fitting or ():
        ((name, count),) = assignments([word if "=" in word else f"{word}=1"]).items()
        counts[name] = counts.get(name, 0) + fitting_count(name, count)
    result = open_database(db).run(
        table,
        given,
        length=length,
        fittings=counts,
        lift=lift,
        material=material,
        temperature=temperature,
        viscosity=viscosity,
        method=method,
        unit=_bare_unit(unit),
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
    temperature: Temperature = None,
    viscosity: Viscosity = None,
    method: LossMethod = "table",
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
        flow,
        bore,
        given,
        roughness=roughness,
        temperature=temperature,
        viscosity=viscosity,
        method=method,
        unit=_bare_unit(unit),
    )
    if not result.sources:
        raise Refusal(
            "\n".join(["No table covers this flow and bore.", *result.uncovered.values()])
        )
    print_comparison(result, format)


def channel(
    shape: Annotated[
        str, Argument(metavar="SHAPE", help="trapezoid, rectangle, triangle or circle.")
    ],
    inputs: Annotated[
        list[str] | None,
        Argument(
            metavar="[NAME=VALUE]...",
            help="Bottom width b, side slope z or diameter D; bed slope J; Manning's n; and the "
            "depth h or the flow Q. Bare, in m and m3/s.",
        ),
    ] = None,
    material: Annotated[
        str | None, Option(metavar="NAME", help="In place of n: a row of sakarya-manning-n.")
    ] = None,
    unit: Annotated[
        str | None, Option("--unit", metavar="UNIT", help="Of the flow or the depth found.")
    ] = None,
    format: FormatOption = Format.text,
    db: DbOption = None,
) -> None:
    """Find the flow at a depth, or the normal depth for a flow, in a channel or a part-full pipe.

    Example: tablekit channel trapezoid b=2 z=1.5 J=0.1% Q=5 --material "trowel finish"
    """
    from tablekit.report.terminal.design import print_channel

    given, wanted = assignments(inputs), unit and _bare_unit(unit)
    print_channel(open_database(db).channel(shape, given, material=material, unit=wanted), format)


def _bare_unit(text: str) -> str:
    """The unit alone, or after a name as the other commands take it."""
    return text.rpartition("=")[2]


COMMANDS = (size, run, compare, channel)
