"""An audit in; JSON records and compressed blocks of arrays, which load quickly, out."""
