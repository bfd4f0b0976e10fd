"""What every node is built on: its lifecycle, parameters, diagnostics and process."""
