"""Slides as a PowerPoint file, by python-pptx."""
