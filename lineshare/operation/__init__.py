"""How a plan behaves on the floor: simulation, rules and recommendation."""
