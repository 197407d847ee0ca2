"""Beyond the sweep: cheaper moves, both directions, a limit on shared tasks, and free layouts."""
