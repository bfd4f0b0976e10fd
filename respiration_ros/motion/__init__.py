"""Sub-pixel motion and warmth in grids of cells: pictures in, traces out."""
