from tablekit.reconcile.structure.keys.sequence import order_of

__all__ = ["order_of"]
