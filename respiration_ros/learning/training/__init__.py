"""The training loop, optimiser and export that all networks share."""
