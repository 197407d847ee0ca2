"""How a plan behaves on the floor: the rules, the engines that run them, and the simulate job."""
