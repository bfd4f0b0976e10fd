"""Networks, losses, training and export. The only package that imports torch."""
