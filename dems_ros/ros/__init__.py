"""The node and its tools: the only package that imports rclpy.

What flies needs nothing from the groups below it, nor from `flights` or `analysis`:
    executables, runtime, signals         a node's process
    node, parameters, parameter_files     the node and its settings
    inputs, topics                        poses and motors in
    outputs, odometry, frames, instants   the state out
    diagnostics                           what is wrong
    wire, qos, stamps                     what both directions share

What the launch files decide:
    launching

The player and the listener, for `dems play` and `dems doctor`:
    player, listener

The rig, which starts real nodes and records them, for `dems demo`, `dems fly` and the tests:
    rig, recording, navigator, processes, leash

The benchmarks, for `dems bench`:
    bench
"""
