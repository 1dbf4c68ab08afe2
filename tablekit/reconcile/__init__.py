"""Calibrate, align, judge and diagnose: a table in, verdicts out, and no I/O."""

from tablekit.reconcile.pipeline import reconcile

__all__ = ["reconcile"]
