"""The errata report: one page that needs no other file and no network."""

from tablekit.report.html.page import write_html

__all__ = ["write_html"]
