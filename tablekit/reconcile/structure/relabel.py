from tablekit.reconcile.structure.keys.relabel import repair_key, support

__all__ = ["repair_key", "support"]
