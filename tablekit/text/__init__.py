"""Numbers as text: printed text to numbers, numbers to text, and text made safe to show."""
