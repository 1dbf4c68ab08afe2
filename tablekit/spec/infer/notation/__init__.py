"""Recognising how handbooks save space, and writing each way down as keys of a spec."""
