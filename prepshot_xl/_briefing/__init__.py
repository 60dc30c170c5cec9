"""Slides on the results that are in a workbook. Only `drawing` imports python-pptx."""
