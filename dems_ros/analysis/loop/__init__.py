"""RotorPy's quadrotor flown on estimates, and the report on how well it held its path."""
