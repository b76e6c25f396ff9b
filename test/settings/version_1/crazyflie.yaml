# Written by `dems calibrate`.
# Fitted to 27 s at 100 Hz of B9_trefoil_fast_rep1.
# Errors are rate RMSE in rad/s against the gyro, on a quarter that no fit saw.
#
# Models, by the Kalman filter: pose alone 0.1023, motors as input 0.1002, with feedback 0.0789.
# Kept: with feedback. Mix -1 -1 +1 +1, gain 0.0003982, lag 0.00875 s.
#
#                              error  in 95% interval      error if motors fail
# -------------------------  -------  -----------------  ----------------------
# dems                        0.0779  97%                                0.1003
# kf                          0.0788  96%                                0.1021
# sa                          0.0793  97%                                0.1005
# smikf                       0.0783  97%                                0.1020
# kernel_kf                   0.0829  97%                                0.0986
# dems_paper                  0.1050  97%                                0.1069
# tuned low-pass derivative   0.1003
#
# Good: dems has 0.78 of the derivative's error, and 0.99 of the Kalman filter's.
# Its s was about 0.012 s, mostly between 0.011 and 0.013.
# This is little data: a minute of flight gives a firmer result.
/**:
  ros__parameters:
    # Rate of the poses in Hz.
    rate: 100.0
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
      motors: ["motor_motor_m1", "motor_motor_m2", "motor_motor_m3", "motor_motor_m4"]
      # CSV column of the reference rate, if there is one.
      gyro: "imu_gyro_x"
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
      mix: [-1.0, -1.0, 1.0, 1.0]
      # Angular acceleration in rad/s^2 for one unit of the mix.
      gain: 0.0003982
      # Time constant of the motors in s. 0: none.
      lag: 0.00875
      # Time constant in s of the running mean taken off the mix.
      trim_time: 2.0
      # Time constant in s of the slow, unexplained acceleration. 0: none.
      bias_time: 3.0
      # Whether the mix also measures the motion, via the autopilot.
      feedback: true
      # How far the autopilot lowers the mix for each rad.
      angle_feedback: 63190.0
      # How far the autopilot lowers the mix for each rad/s.
      rate_feedback: 1202.0
      # Time in s by which the autopilot's data trail the poses.
      delay: -0.0001598

    dems:
      # Embedding order of the states and outputs.
      p: 1
      # Embedding order of the inputs.
      d: 2
      # Smoothness in s to start from. The observer `dem` keeps it.
      s: 0.0171
      # Noise on the angle, the rate, the bias and the set-point.
      process_noise: [0.01082, 0.2426, 1.56, 1186.0]
      # Noise of the pose in rad, and the mix.
      output_noise: [0.001162, 59.44]
      # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
      interval: [0.4643, 0.0008497]
      # Lowest smoothness in s.
      s_min: 0.001
      # Highest smoothness in s.
      s_max: 1.0
      # White over coloured noise, by output.
      floor: [0.4639, 2.983]

      pose_only:
        # Without motors: noise on the angle, the rate and the bias.
        process_noise: [0.01887, 0.5352, 0.1003]
        # Without motors: noise of the pose in rad.
        output_noise: [0.0002138]
        # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
        interval: [1.965, 0.00131]
        # White over coloured noise of the pose.
        floor: [2.522]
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
      process_noise: [0.1405, 0.2024, 1.047, 1.047]
      # Noise of the pose in rad, and the mix.
      output_noise: [0.0002292, 240.4]
      # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
      interval: [1.162, 0.001642]
      # Lowest smoothness in s.
      s_min: 0.001
      # Highest smoothness in s.
      s_max: 0.03124

      pose_only:
        # Without motors: noise on the angle, the rate and the bias.
        process_noise: [0.1373, 0.3952, 1.415]
        # Without motors: noise of the pose in rad.
        output_noise: [0.0002861]
        # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
        interval: [1.316, 0.001671]

    kf:
      # Noise on the angle, the rate, the bias and the set-point.
      process_noise: [0.03412, 0.9096, 4.153, 4054.0]
      # Noise of the pose in rad, and the mix.
      output_noise: [0.0005392, 335.9]
      # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
      interval: [0.452, 0.0008948]

      pose_only:
        # Without motors: noise on the angle, the rate and the bias.
        process_noise: [0.05829, 3.051, 0.2572]
        # Without motors: noise of the pose in rad.
        output_noise: [0.0005392]
        # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
        interval: [1.649, 0.001345]

    sa:
      # Noise on the angle, the rate, the bias and the set-point.
      process_noise: [0.0131, 0.3582, 2.035, 1606.0]
      # Noise of the pose in rad, and the mix.
      output_noise: [0.0005392, 215.2]
      # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
      interval: [0.5129, 0.0008503]
      # Autoregressive coefficients of the process noise.
      ar: [0.5018445740825769, -0.0567927113232154, -0.0021997434302919155, -0.04200509469511915, 0.11510212267612675, -0.22725780851221355]

      pose_only:
        # Without motors: noise on the angle, the rate and the bias.
        process_noise: [0.01403, 0.4138, 0.0548]
        # Without motors: noise of the pose in rad.
        output_noise: [0.0005392]
        # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
        interval: [1.625, 0.001219]
        # Autoregressive coefficients of the process noise.
        ar: [0.7133160289650936, -0.12046774642821373, 0.16049307977130245, -0.1434795433619632, 0.2948507857871875, -0.27219098344260795]

    smikf:
      # Noise on the angle, the rate, the bias and the set-point.
      process_noise: [0.03472, 1.09, 5.357, 4753.0]
      # Noise of the pose in rad, and the mix.
      output_noise: [0.0005392, 385.0]
      # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
      interval: [0.4463, 0.0008884]
      # Autoregressive coefficients of the process noise.
      ar: [-0.1319177022326295]

      pose_only:
        # Without motors: noise on the angle, the rate and the bias.
        process_noise: [0.05883, 3.778, 0.2828]
        # Without motors: noise of the pose in rad.
        output_noise: [0.0005392]
        # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
        interval: [1.639, 0.001346]
        # Autoregressive coefficients of the process noise.
        ar: [-0.13565711044141537]

    kernel_kf:
      # Noise on the angle, the rate, the bias and the set-point.
      process_noise: [0.07849, 1.375, 9.458, 7138.0]
      # Noise of the pose in rad, and the mix.
      output_noise: [0.001378, 102.1]
      # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
      interval: [0.7041, 0.001027]
      # Lowest smoothness in s.
      s_min: 0.001
      # Highest smoothness in s.
      s_max: 1.0
      # White over coloured noise, by output.
      floor: [0.3912, 2.201]

      pose_only:
        # Without motors: noise on the angle, the rate and the bias.
        process_noise: [0.1218, 4.223, 0.7191]
        # Without motors: noise of the pose in rad.
        output_noise: [0.00023]
        # [a, b]: the rate's variance is a times its mean square mismatch, plus b.
        interval: [1.55, 0.001213]
        # White over coloured noise of the pose.
        floor: [2.345]
