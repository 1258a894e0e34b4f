"""The files of water, power, traffic and chip design."""
