"""The questions of pipe design that a database answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from tablekit.store import catalog
from tablekit.store.connection import reading

if TYPE_CHECKING:
    from tablekit.hydraulics.comparison import Comparison
    from tablekit.hydraulics.runs import Run
    from tablekit.hydraulics.sizing import Sizing
    from tablekit.query.amounts import Amount
    from tablekit.query.table import LookupTable


class Design(ABC):
    """The part of `Database` that knows of pipes."""

    path: Path

    @abstractmethod
    def table(self, table_id: str) -> LookupTable: ...

    def size(
        self,
        table_id: str,
        inputs: Mapping[str, Amount] | None = None,
        /,
        *,
        max_loss: Amount | None = None,
        max_velocity: Amount | None = None,
        units: Mapping[str, str] | None = None,
        printed_only: bool = False,
        **keys: Amount,
    ) -> Sizing:
        """The smallest listed pipe that carries a flow within the limits."""
        from tablekit.hydraulics.sizing import size

        return size(
            self.table(table_id),
            {**(inputs or {}), **keys},
            max_loss=max_loss,
            max_velocity=max_velocity,
            units=units,
            printed_only=printed_only,
        )

    def run(
        self,
        table_id: str,
        inputs: Mapping[str, Amount] | None = None,
        /,
        *,
        length: Amount,
        fittings: Mapping[str, float] | None = None,
        material: str | None = None,
        unit: str = "m",
        printed_only: bool = False,
        extrapolate: bool = False,
        **keys: Amount,
    ) -> Run:
        """The head lost along a pipe with its fittings."""
        from tablekit.hydraulics.runs import run

        return run(
            self.table(table_id),
            {**(inputs or {}), **keys},
            length=length,
            fittings=fittings,
            material=material,
            unit=unit,
            printed_only=printed_only,
            extrapolate=extrapolate,
            load=self.table,
        )

    def compare(
        self,
        flow: Amount,
        bore: Amount,
        inputs: Mapping[str, Amount] | None = None,
        /,
        *,
        roughness: Amount | None = None,
        viscosity: Amount | None = None,
        unit: str = "m/100m",
        **keys: Amount,
    ) -> Comparison:
        """One flow and bore in every pipe table that covers them, beside Colebrook."""
        from tablekit.hydraulics.comparison import compare

        with reading(self.path) as connection:
            pipes = [info.id for info in catalog.load_infos(connection) if info.pipe]
        return compare(
            map(self.table, pipes),
            flow,
            bore,
            {**(inputs or {}), **keys},
            roughness=roughness,
            viscosity=viscosity,
            unit=unit,
        )
