"""The questions of pipe and channel design that a database answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from tablekit import bundled
from tablekit.errors import QueryError
from tablekit.store import catalog
from tablekit.store.connection import reading

if TYPE_CHECKING:
    from tablekit.hydraulics.channels import Channel
    from tablekit.hydraulics.comparison import Comparison
    from tablekit.hydraulics.losses import LossMethod, Setting
    from tablekit.hydraulics.runs import Run
    from tablekit.hydraulics.sizing import Sizing
    from tablekit.query.amounts import Amount
    from tablekit.query.table import LookupTable


class Design(ABC):
    """The part of `Database` that knows of pipes and channels.

    A bare `temperature` is in °C, and a bare `viscosity` in m²/s.
    """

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
        material: str | None = None,
        temperature: Amount | None = None,
        viscosity: Amount | None = None,
        method: LossMethod = "table",
        units: Mapping[str, str] | None = None,
        printed_only: bool = False,
        **keys: Amount,
    ) -> Sizing:
        """The smallest listed pipe that carries a flow within the limits."""
        from tablekit.hydraulics.losses import Losses
        from tablekit.hydraulics.sizing import size

        setting = self._setting(temperature, viscosity, method, material, printed_only)
        losses, given = Losses(self.table(table_id), setting), {**(inputs or {}), **keys}
        return size(losses, given, max_loss=max_loss, max_velocity=max_velocity, units=units)

    def run(
        self,
        table_id: str,
        inputs: Mapping[str, Amount] | None = None,
        /,
        *,
        length: Amount,
        fittings: Mapping[str, float] | None = None,
        lift: Amount | None = None,
        material: str | None = None,
        temperature: Amount | None = None,
        viscosity: Amount | None = None,
        method: LossMethod = "table",
        unit: str = "m",
        printed_only: bool = False,
        extrapolate: bool = False,
        **keys: Amount,
    ) -> Run:
        """The head lost along a pipe with its fittings; with a `lift`, also the total head."""
        from tablekit.hydraulics.losses import Losses
        from tablekit.hydraulics.runs import run

        setting = self._setting(temperature, viscosity, method, material, printed_only, extrapolate)
        losses, given = Losses(self.table(table_id), setting), {**(inputs or {}), **keys}
        return run(losses, given, length=length, fittings=fittings, lift=lift, unit=unit)

    def compare(
        self,
        flow: Amount,
        bore: Amount,
        inputs: Mapping[str, Amount] | None = None,
        /,
        *,
        roughness: Amount | None = None,
        temperature: Amount | None = None,
        viscosity: Amount | None = None,
        method: LossMethod = "table",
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
            setting=self._setting(temperature, viscosity, method),
            unit=unit,
        )

    def channel(
        self,
        shape: str,
        inputs: Mapping[str, Amount] | None = None,
        /,
        *,
        material: str | None = None,
        unit: str | None = None,
        **keys: Amount,
    ) -> Channel:
        """The flow at the depth h, or the normal depth for the flow Q, by Manning's formula."""
        from tablekit.hydraulics.channels import channel

        given = {**(inputs or {}), **keys}
        return channel(shape, given, material=material, unit=unit, load=self._reference)

    def _setting(
        self,
        temperature: Amount | None,
        viscosity: Amount | None,
        method: LossMethod,
        material: str | None = None,
        printed_only: bool = False,
        extrapolate: bool = False,
    ) -> Setting:
        from tablekit.hydraulics.losses import Setting
        from tablekit.hydraulics.water import water_of
        from tablekit.query.interpolate.estimates import Policy

        water = water_of(temperature, viscosity, self._reference)
        policy = Policy(extrapolate=extrapolate, printed_only=printed_only)
        return Setting(self._reference, water, material, method, policy)

    def _reference(self, table_id: str) -> LookupTable:
        """A table that a question needs besides its own. A user's database may lack the bundled."""
        try:
            return self.table(table_id)
        except QueryError:
            if (found := _audited_afresh(table_id)) is None:
                raise
            return found


@cache
def _audited_afresh(table_id: str) -> LookupTable | None:
    from tablekit.query.table import LookupTable
    from tablekit.read import read_document
    from tablekit.reconcile import reconcile
    from tablekit.spec import build_tables, load_spec
    from tablekit.store.clean import clean_table

    for spec in map(load_spec, bundled.spec_files()):
        if chosen := tuple(table for table in spec.tables if table.id == table_id):
            document = read_document(bundled.RAW / spec.source, encoding=spec.encoding)
            (table,) = build_tables(replace(spec, table=chosen), document)
            return LookupTable(clean_table(reconcile(table)))
    return None
