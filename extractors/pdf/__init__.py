"""PDF files."""

from extractors.pdf.reader import read_pdf

__all__ = ["read_pdf"]
