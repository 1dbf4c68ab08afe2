"""PDF files. `content` lists what a page draws, within the `bounds` on work; `sight` makes of that
what a person sees; and `reader` finds the tables in it, or hands the page to OCR."""
