"""The parts that the multi-plant methods build their models from."""

DISSERTATION = "Fruin, A Linear Programming Model of a Multiplant Tomato Packing Firm"
