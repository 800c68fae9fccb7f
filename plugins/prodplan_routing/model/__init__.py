"""The parts that the routing methods build their models from."""

THESIS = "Bakır (2011)"  # noqa: RUF001
