"""The sizes and colours that the file writer and the live writer give to every chart."""

TITLE_PT, TEXT_PT, MARKER_PT = 12, 9, 6
LINE_PT, BORDER_PT = 1.75, 0.5
WHITE, AXIS_COLOUR, GRID_COLOUR, FRAME_COLOUR = "FFFFFF", "BFBFBF", "E4E4E4", "D9D9D9"
