"""Spreadsheets as they are shown. A reader fills a `Sheet`, and `sheets` finds its tables."""
