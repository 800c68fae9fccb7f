"""What the methods share."""

DISSERTATION = "Fruin, A Linear Programming Model of a Multiplant Tomato Packing Firm"
