"""What people look at: the overlay, markers, the terminal table and reports."""
