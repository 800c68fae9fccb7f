"""What a problem, a plan and a result are. Nothing here knows a solver or a plugin."""
