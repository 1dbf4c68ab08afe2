from tablekit.read.formats import is_pdf

__all__ = ["is_pdf"]
