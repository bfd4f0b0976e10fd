"""The networks that Mozafari et al. 2024 compare with. Each maps a clip as `CnnLstm` does."""
