# Written by `dems calibrate`.
# Fitted to 102 s at 120 Hz of exp_21_WW_WM_1, exp_24_WW_WM_2, exp_24_WW_WM_0.
# Errors are rate RMSE in rad/s against the gyro, on a quarter that no fit saw.
#
# Models, by the Kalman filter: pose alone 0.0465, motors as input 0.0449, with feedback 0.0240.
# Kept: with feedback. Mix +1 -1 -1 +1, gain 0.09348, lag 0.0118 s.
#
#                              error  in 95% interval      error if motors fail
# -------------------------  -------  -----------------  ----------------------
# dems                        0.0240  95%                                0.0460
# kf                          0.0239  94%                                0.0464
# sa                          0.0239  94%                                0.0453
# smikf                       0.0239  94%                                0.0464
# kernel_kf                   0.0244  94%                                0.0471
# dems_paper                  0.0483  94%                                0.0488
# tuned low-pass derivative   0.0485
#
# Good: dems has 0.50 of the derivative's error, and 1.00 of the Kalman filter's.
# Its s was about 0.040 s, mostly between 0.036 and 0.045.
/**:
  ros__parameters:
    # Rate of the poses in Hz.
    rate: 120.0
    # Body frame in the headers of ~/state and ~/twist.
    frame_id: "base_link"

    pose:
      # Topic of the poses. Each one is a tick.
      topic: "pose"
      # Message type of the poses.
      type: "geometry_msgs/msg/PoseStamped"
      # Path to the quaternion, such as poses[].pose.orientation. Empty: the type's usual one.
      field: ""
      # Name of the rigid body or child frame, where a message holds several.
      body: ""
      # The angle to estimate.
      axis: "roll"
      # Whether the poses have Y up, as Motive's do, and not Z.
      y_up: false
      # Roll, pitch and yaw in rad that the poses show when the vehicle is level, nose along X.
      mounting: [0.0, 0.0, 0.0]

    motors:
      # Topic of the motor commands.
      topic: "motors"
      # Message type of the motor commands.
      type: "sensor_msgs/msg/JointState"
      # Path to the commands, such as channels[4:8] or m1,m2,m3. Empty: the type's usual one.
      field: ""

    gyro:
      # Topic of the reference rate in a bag. No estimate uses it.
      topic: "imu"
      # Path to the reference rate, where its type is not Imu.
      field: ""
      # Unit of the reference rate in a bag or CSV.
      unit: "rad/s"

    columns:
      # CSV column of the time.
      time: "t"
      # Unit of the time column.
      time_unit: "s"
      # CSV columns of the quaternion's x, y, z and w.
      quaternion: ["qx", "qy", "qz", "qw"]
      # CSV column of the angle. Empty: the quaternion, or else the column roll or pitch.
      angle: ""
      # Unit of the angle column.
      angle_unit: "rad"
      # CSV columns of the motors.
      motors: ["m1", "m2", "m3", "m4"]
      # CSV column of the reference rate, if there is one.
      gyro: "gyro"
      # Whether Motive's CSV exports have Y up, its default.
      motive_y_up: true

    checks:
      # Longest time in s without a usable pose that is bridged. A longer one restarts.
      max_gap: 0.25
      # Largest step in rad between two poses, beyond what the motion explains.
      max_jump: 0.12
      # Time in s for which a prediction is published in place of unusable poses.
      coast_time: 0.1
      # Whether a pose that suddenly repeats exactly counts as lost tracking.
      detect_frozen: true
      # Whether to leave the motors out while they pull the rate off the poses.
      detect_misfit: true
      # Age in s past which motor commands are no longer used.
      motor_timeout: 0.03
      # Whether the motors' stamps tell their age. If false, their arrival does.
      motor_stamps: true

    vehicle:
      # Weight of each motor in the torque. All zero: use no motors.
      mix: [1.0, -1.0, -1.0, 1.0]
      # Angular acceleration in rad/s^2 for one unit of the mix.
      gain: 0.09348
      # Time constant of the motors in s. 0: none.
      lag: 0.0118
      # Time constant in s of the running mean taken off the mix.
      trim_time: 2.0
      # Time constant in s of the slow, unexplained acceleration. 0: none.
      bias_time: 3.0
      # Whether the mix also measures the motion, via the autopilot.
      feedback: true
      # How far the autopilot lowers the mix for each rad.
      angle_feedback: 437.9
      # How far the autopilot lowers the mix for each rad/s.
      rate_feedback: 10.98
      # Time in s by which the autopilot's data trail the poses.
      delay: 0.01401

    dems:
      # Embedding order of the states and outputs.
      p: 1
      # Embedding order of the inputs.
      d: 2
      # Smoothness in s to start from. The observer `dem` keeps it.
      s: 0.04026
      # Noise on the angle, the rate, the bias and the set-point.
      process_noise: [0.002793, 0.08665, 0.1493, 1.555]
      # Noise of the pose in rad, and the mix.
      output_noise: [9.815e-05, 0.03509]
      # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
      interval: [0.04444, 5.639e-05]
      # Lowest smoothness in s.
      s_min: 0.001
      # Highest smoothness in s.
      s_max: 1.0
      # White over coloured noise, by output.
      floor: [5.288, 7.18]

      pose_only:
        # Without motors: noise on the angle, the rate and the bias.
        process_noise: [0.001051, 0.2137, 0.02378]
        # Without motors: noise of the pose in rad.
        output_noise: [0.0001464]
        # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
        interval: [0.2057, 0.0002332]
        # White over coloured noise of the pose.
        floor: [3.546]
      # Time in s over which the smoothness is judged.
      memory: 3.0

    dems_paper:
      # Embedding order of the states and outputs.
      p: 2
      # Embedding order of the inputs.
      d: 2
      # Smoothness in s to start from. The observer `dem` keeps it.
      s: 0.001
      # Noise on the angle, the rate, the bias and the set-point.
      process_noise: [0.1603, 0.1509, 1.475, 1.475]
      # Noise of the pose in rad, and the mix.
      output_noise: [0.000665, 0.3447]
      # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
      interval: [0.1822, 0.0002498]
      # Lowest smoothness in s.
      s_min: 0.001
      # Highest smoothness in s.
      s_max: 0.03521

      pose_only:
        # Without motors: noise on the angle, the rate and the bias.
        process_noise: [0.1686, 0.3014, 1.294]
        # Without motors: noise of the pose in rad.
        output_noise: [0.0003391]
        # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
        interval: [0.1939, 0.0002553]

    kf:
      # Noise on the angle, the rate, the bias and the set-point.
      process_noise: [0.003476, 0.09404, 0.1641, 1.787]
      # Noise of the pose in rad, and the mix.
      output_noise: [0.0005191, 0.2321]
      # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
      interval: [0.04343, 5.541e-05]

      pose_only:
        # Without motors: noise on the angle, the rate and the bias.
        process_noise: [0.001144, 0.1675, 0.01635]
        # Without motors: noise of the pose in rad.
        output_noise: [0.0005191]
        # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
        interval: [0.1965, 0.0002361]

    sa:
      # Noise on the angle, the rate, the bias and the set-point.
      process_noise: [0.003745, 0.1049, 0.1821, 2.002]
      # Noise of the pose in rad, and the mix.
      output_noise: [0.0005191, 0.225]
      # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
      interval: [0.04324, 5.522e-05]
      # Autoregressive coefficients of the process noise.
      ar: [-0.025818547599423772, -0.10820639800649208, -0.01658199791220272, 0.118208241481376, -0.12198551246647288, 0.03045524455392807]

      pose_only:
        # Without motors: noise on the angle, the rate and the bias.
        process_noise: [0.001248, 0.1914, 0.02132]
        # Without motors: noise of the pose in rad.
        output_noise: [0.0005191]
        # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
        interval: [0.202, 0.0002306]
        # Autoregressive coefficients of the process noise.
        ar: [0.2263769464857016, 0.10483507841852693, -0.16113724429099965, -0.1383835013968559, -0.19166739575952413, 0.30649266111025664]

    smikf:
      # Noise on the angle, the rate, the bias and the set-point.
      process_noise: [0.003405, 0.08964, 0.1537, 1.726]
      # Noise of the pose in rad, and the mix.
      output_noise: [0.0005191, 0.23]
      # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
      interval: [0.04355, 5.556e-05]
      # Autoregressive coefficients of the process noise.
      ar: [0.053266106702926946]

      pose_only:
        # Without motors: noise on the angle, the rate and the bias.
        process_noise: [0.001125, 0.1579, 0.01537]
        # Without motors: noise of the pose in rad.
        output_noise: [0.0005191]
        # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
        interval: [0.1961, 0.0002357]
        # Autoregressive coefficients of the process noise.
        ar: [0.05908188642127411]

    kernel_kf:
      # Noise on the angle, the rate, the bias and the set-point.
      process_noise: [0.01965, 0.5355, 0.9768, 10.1]
      # Noise of the pose in rad, and the mix.
      output_noise: [0.0002842, 0.1798]
      # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
      interval: [0.04574, 5.792e-05]
      # Lowest smoothness in s.
      s_min: 0.001
      # Highest smoothness in s.
      s_max: 1.0
      # White over coloured noise, by output.
      floor: [1.826, 1.255]

      pose_only:
        # Without motors: noise on the angle, the rate and the bias.
        process_noise: [0.01334, 0.9673, 0.07674]
        # Without motors: noise of the pose in rad.
        output_noise: [0.000423]
        # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
        interval: [0.2113, 0.0002468]
        # White over coloured noise of the pose.
        floor: [1.227]
