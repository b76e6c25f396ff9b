# RotorPy's Hummingbird, as `dems fly` flies it. Written by `dems calibrate` from a simulated hover
# (docs/fly.md), but for thrust.lag, which is set to the lag found on the body's axes.
/**:
  ros__parameters:
    # The rig. Other settings have their defaults; docs/parameters.md lists them all.
    rate: 120.0
    pose: {topic: "pose", type: "geometry_msgs/msg/PoseStamped", y_up: false}
    motors: {topic: "motors", type: "sensor_msgs/msg/JointState"}

    # The vehicle. `vehicle` is the axis that pose.axis names.
    vehicle: {mix: [1.0, -1.0, -1.0, 1.0], gain: 0.1684, lag: 0.02751, trim_time: 2.0,
      bias_time: 3.0, feedback: false, angle_feedback: 0.0, rate_feedback: 0.0, delay: 0.0}
    pitch.vehicle: {mix: [-1.0, -1.0, 1.0, 1.0], gain: 0.1615, lag: 0.02217, trim_time: 2.0,
      bias_time: 3.0, feedback: false, angle_feedback: 0.0, rate_feedback: 0.0, delay: 0.0}
    yaw.vehicle: {mix: [1.0, -1.0, 1.0, -1.0], gain: 0.02217, lag: 0.02741, trim_time: 2.0,
      bias_time: 3.0, feedback: false, angle_feedback: 0.0, rate_feedback: 0.0, delay: 0.0}
    thrust: {exponent: 2.0, zero: 0.0, hover: 476.4, limits: [0.0, 1000000000.0], lag: 0.02741,
      up: [0.0105, 0.0105, 0.0105, 0.0105], forward: [0.0], left: [0.0], axis: [0.0, 0.0, 1.0],
      centre: [0.0, 0.0, 0.0]}

    # Fitted to 60 s at 120 Hz of rotorpy_hover.
    # Roll: motors as input. Mix +1 -1 -1 +1, gain 0.1684, lag 0.02751 s. The autopilot's feedback
    # gains too little, and is left out.
    # Pitch: motors as input. Mix -1 -1 +1 +1, gain 0.1615, lag 0.02217 s. The autopilot's feedback
    # gains too little, and is left out.
    # Yaw: motors as input. Mix +1 -1 +1 -1, gain 0.02217, lag 0.02741 s. The autopilot's feedback
    # gains too little, and is left out.
    # Thrust: (command - 0) to the power 2, with no saturation seen.
    #
    # RMSE on a quarter that no fit or choice saw: of the rates in rad/s, against the gyro; of the
    # velocity in m/s, against the smoothed positions.
    #                            roll    pitch    yaw     horizontal    vertical
    # -------------------------  ------  -------  ------  ------------  ----------
    # dems                       0.0135  0.0130   0.0054  0.0036        0.0043
    # kf                         0.0154  0.0154   0.0056  0.0043        0.0055
    # sa                         0.0145  0.0136   0.0054  0.0035        0.0040
    # smikf                      0.0154  0.0154   0.0056  0.0043        0.0055
    # kernel_kf                  0.0144  0.0133   0.0055  0.0034        0.0042
    # dems_paper                 0.0298
    # tuned low-pass derivative  0.0379  0.0425   0.0138  0.0102        0.0107
    # dems from the pose alone   0.0228  0.0252   0.0110  0.0039        0.0043
    # dems, in its 95% interval  97%     97%      96%
    # gyro behind the poses, ms  0       0        0
    #
    # Good: dems on the roll axis has 0.36 of the derivative's error, and 0.87 of kf's. Its s was
    # about 0.135 s.
    # Good: dems on the pitch axis has 0.31 of the derivative's error, and 0.85 of kf's. Its s was
    # about 0.135 s.
    # Good: dems on the yaw axis has 0.39 of the derivative's error, and 0.98 of kf's. Its s was
    # about 0.126 s.
    # Good: dems on the horizontal axis has 0.36 of the derivative's error, and 0.85 of kf's. Its s
    # was about 0.147 s.
    # Good: dems on the vertical axis has 0.40 of the derivative's error, and 0.78 of kf's. Its s
    # was about 0.142 s.

    # Noise levels for each axis and observer, as `dems calibrate` fits them.
    blend: {delay: 0.0, input_scale: 0.4203, echoes: [0.0004434, -0.1, 0.0001281, 0.01043]}
    dems: {p: 4, d: 0, s: 0.1226, process_noise: [0.0002622, 1.07, 0.2511, 7.049],
      output_noise: [0.0002057, 0.5035], interval: [0.0, 5.765e-05, 3.411, 2.497e-05], s_min: 0.001,
      s_max: 1.0, floor: [2.825, 1.0], memory: 3.0}
    dems.pose_only: {process_noise: [0.0003303, 0.01548, 41.17], output_noise: [0.0003967],
      interval: [0.0, 0.0001508, 10.42, 7.628e-05], floor: [1.465]}
    dems_paper: {p: 2, d: 2, s: 0.001, process_noise: [0.1327, 0.2508, 0.3413, 0.3413],
      output_noise: [6.011e-05, 0.1719], interval: [0.0, 0.0003436, 3.844, 2.814e-05], s_min: 0.001,
      s_max: 0.01688}
    dems_paper.pose_only: {process_noise: [0.092, 0.3325, 1.111], output_noise: [0.0007016],
      interval: [0.0, 0.0005452, 2.976, 2.178e-05]}
    kf: {process_noise: [0.0001366, 0.004368, 1.854, 7.049], output_noise: [0.0005813, 0.5035],
      interval: [0.0, 7.549e-05, 2.691, 1.97e-05]}
    kf.pose_only: {process_noise: [0.0001747, 0.006949, 4.47], output_noise: [0.0005813],
      interval: [0.0, 0.0001679, 3.822, 2.798e-05]}
    sa: {process_noise: [8.516e-05, 0.003016, 1.154, 2.557], output_noise: [0.0005813, 0.5035],
      interval: [0.0, 6.409e-05, 2.965, 2.171e-05],
      ar: [-0.28502455450229053, -0.05946602210984418, 0.19853728029590545, 0.3490029418898387, 0.32718774129413003, 0.15359555478551792]}
    sa.pose_only: {process_noise: [0.0001536, 0.007365, 1.772], output_noise: [0.0005813],
      interval: [0.0, 0.0001042, 4.256, 3.116e-05],
      ar: [-0.7883430529240515, 0.8280595941608981, 1.7530209412575855, 0.7886107002031204, -0.7914368474559039, -0.8777883483390968]}
    smikf: {process_noise: [0.0001167, 0.003616, 1.422, 5.069], output_noise: [0.0005813, 0.5035],
      interval: [0.0, 7.569e-05, 2.658, 1.946e-05], ar: [0.3182779735010894]}
    smikf.pose_only: {process_noise: [0.0001279, 0.00538, 3.213], output_noise: [0.0005813],
      interval: [0.0, 0.0001665, 3.808, 2.788e-05], ar: [0.4734728290158471]}
    kernel_kf: {process_noise: [0.0008416, 0.03406, 9.917, 37.44],
      output_noise: [8.476e-05, 0.5035], interval: [0.0, 6.15e-05, 3.334, 2.441e-05], s_min: 0.001,
      s_max: 1.0, floor: [6.858, 1.0]}
    kernel_kf.pose_only: {process_noise: [0.0009555, 0.03541, 23.96], output_noise: [7.617e-05],
      interval: [0.0, 0.0001222, 5.119, 3.748e-05], floor: [7.632]}
    pitch.blend: {delay: 0.0, input_scale: 0.396, echoes: [0.0001469, -0.1, 0.0001859, 0.01086]}
    pitch.dems: {p: 4, d: 0, s: 0.1249, process_noise: [0.0002861, 1.068, 0.2466, 8.133],
      output_noise: [0.0002154, 0.5809], interval: [0.0, 5.86e-05, 3.409, 2.111e-05], s_min: 0.001,
      s_max: 1.0, floor: [2.673, 1.0], memory: 3.0}
    pitch.dems.pose_only: {process_noise: [0.0003377, 0.01611, 62.02], output_noise: [0.0002829],
      interval: [0.0, 0.0001948, 13.92, 8.618e-05], floor: [2.036]}
    pitch.kf: {process_noise: [0.000143, 0.004195, 1.821, 8.133], output_noise: [0.0005759, 0.5809],
      interval: [0.0, 7.448e-05, 2.509, 1.554e-05]}
    pitch.kf.pose_only: {process_noise: [0.0001819, 0.007333, 4.641], output_noise: [0.0005759],
      interval: [0.0, 0.000164, 3.729, 2.309e-05]}
    pitch.sa: {process_noise: [8.038e-05, 0.002606, 1.054, 2.523],
      output_noise: [0.0005759, 0.5809], interval: [0.0, 6.29e-05, 2.658, 1.646e-05],
      ar: [-0.3372452320992191, -0.05085040275724598, 0.275095691527077, 0.4331753195517522, 0.35010667190972844, 0.07233624066946844]}
    pitch.sa.pose_only: {process_noise: [0.0001386, 0.006568, 1.781], output_noise: [0.0005759],
      interval: [0.0, 0.0001175, 4.338, 2.686e-05],
      ar: [-0.7063105700771648, 0.7909120917462205, 1.6308434757474068, 0.7349141778984396, -0.7135287778649185, -0.8338884569684563]}
    pitch.smikf: {process_noise: [0.0001174, 0.003337, 1.383, 5.75],
      output_noise: [0.0005759, 0.5809], interval: [0.0, 7.446e-05, 2.465, 1.526e-05],
      ar: [0.33347999406717976]}
    pitch.smikf.pose_only: {process_noise: [0.0001368, 0.005847, 3.383], output_noise: [0.0005759],
      interval: [0.0, 0.0001635, 3.744, 2.318e-05], ar: [0.4529197701957474]}
    pitch.kernel_kf: {process_noise: [0.0004616, 0.01674, 7.063, 13.02],
      output_noise: [0.0002468, 0.5809], interval: [0.0, 6.125e-05, 3.018, 1.868e-05], s_min: 0.001,
      s_max: 1.0, floor: [2.334, 1.0]}
    pitch.kernel_kf.pose_only: {process_noise: [0.0006137, 0.02941, 19.27],
      output_noise: [0.0003125], interval: [0.0, 0.000129, 4.606, 2.852e-05], floor: [1.843]}
    yaw.blend: {delay: 0.0, input_scale: 0.2081, echoes: [0.000533, -0.1, 9.94e-05, 0.006076]}
    yaw.dems: {p: 4, d: 0, s: 0.1049, process_noise: [0.0001626, 0.04194, 0.008625, 10.26],
      output_noise: [0.0004762, 0.7332], interval: [0.0, 8.429e-06, 1.327, 6.671e-05], s_min: 0.001,
      s_max: 1.0, floor: [1.196, 1.0], memory: 3.0}
    yaw.dems.pose_only: {process_noise: [0.0002531, 0.2162, 0.03164], output_noise: [0.0009653],
      interval: [0.0, 4.044e-05, 3.67, 0.0001845], floor: [0.5902]}
    yaw.kf: {process_noise: [0.0001135, 0.02416, 0.0212, 10.26], output_noise: [0.0005697, 0.7332],
      interval: [0.0, 8.294e-06, 1.262, 6.346e-05]}
    yaw.kf.pose_only: {process_noise: [0.0001224, 0.003333, 1.046], output_noise: [0.0005697],
      interval: [0.0, 4.663e-05, 3.232, 0.0001625]}
    yaw.sa: {process_noise: [5.677e-05, 0.01321, 0.002612, 4.156],
      output_noise: [0.0005697, 0.7332], interval: [0.0, 7.406e-06, 1.203, 6.048e-05],
      ar: [-0.14538562840220623, -0.009625448160549603, 0.15408471544759103, 0.25891938199611864, 0.25151087734229016, 0.12053000744907538]}
    yaw.sa.pose_only: {process_noise: [0.0001151, 0.003578, 0.6844], output_noise: [0.0005697],
      interval: [0.0, 4.517e-05, 3.245, 0.0001632],
      ar: [-0.07659275357752121, 0.025000543894127168, 0.13553758301253896, 0.1910849073536713, 0.15888644708751207, 0.026750576489236316]}
    yaw.smikf: {process_noise: [0.0001035, 0.02212, 0.01938, 9.4],
      output_noise: [0.0005697, 0.7332], interval: [0.0, 8.316e-06, 1.26, 6.336e-05],
      ar: [0.08773130350818986]}
    yaw.smikf.pose_only: {process_noise: [0.0001605, 0.004518, 0.9504], output_noise: [0.0005697],
      interval: [0.0, 4.683e-05, 3.244, 0.0001631], ar: [0.10757804006764007]}
    yaw.kernel_kf: {process_noise: [0.0005204, 0.1275, 0.09491, 54.52],
      output_noise: [6.986e-05, 0.7332], interval: [0.0, 8.287e-06, 1.368, 6.875e-05], s_min: 0.001,
      s_max: 1.0, floor: [8.155, 1.0]}
    yaw.kernel_kf.pose_only: {process_noise: [0.000698, 0.01611, 5.704], output_noise: [0.0001041],
      interval: [0.0, 4.198e-05, 3.454, 0.0001737], floor: [5.475]}
    horizontal.blend: {delay: 0.0, input_scale: 0.7492, echoes: [8.423e-05, 0.0, 0.03, 0.0205]}
    horizontal.dems: {p: 4, d: 0, s: 0.1431, process_noise: [7.526e-05, 0.002608, 10.67, 1.0],
      output_noise: [7.609e-05, 1.0], interval: [0.0, 5.685e-06, 9.093, 1.82e-05], s_min: 0.001,
      s_max: 1.0, floor: [1.267, 1.0], memory: 3.0}
    horizontal.dems.pose_only: {process_noise: [8.383e-05, 0.002947, 16.65],
      output_noise: [9.328e-05], interval: [0.0, 6.634e-06, 12.05, 2.412e-05], floor: [1.033]}
    horizontal.kf: {process_noise: [3.501e-05, 0.001127, 1.108, 1.0],
      output_noise: [9.637e-05, 1.0], interval: [0.0, 7.828e-06, 5.232, 1.047e-05]}
    horizontal.kf.pose_only: {process_noise: [3.803e-05, 0.001342, 1.496],
      output_noise: [9.637e-05], interval: [0.0, 1.006e-05, 5.683, 1.137e-05]}
    horizontal.sa: {process_noise: [1.176e-05, 0.0004064, 1.088, 0.1571],
      output_noise: [9.637e-05, 1.0], interval: [0.0, 5.281e-06, 6.754, 1.352e-05],
      ar: [-0.7821329710165553, -0.289728094310718, 0.41046412569855256, 0.7760438381371144, 0.6145177300501685, 0.1719292052245522]}
    horizontal.sa.pose_only: {process_noise: [6.988e-05, 0.002533, 1.698],
      output_noise: [9.637e-05], interval: [0.0, 5.403e-06, 6.743, 1.349e-05],
      ar: [-1.1399164074189647, 0.9916331011673054, 2.3468588697981434, 0.8592126044789412, -1.1973734626927235, -0.904800562570938]}
    horizontal.smikf: {process_noise: [2.9e-05, 0.0009923, 0.7798, 0.5743],
      output_noise: [9.637e-05, 1.0], interval: [0.0, 7.832e-06, 5.232, 1.047e-05],
      ar: [0.503990684513152]}
    horizontal.smikf.pose_only: {process_noise: [3.24e-05, 0.001144, 1.06],
      output_noise: [9.637e-05], interval: [0.0, 1.001e-05, 5.697, 1.14e-05],
      ar: [0.5016479058525588]}
    horizontal.kernel_kf: {process_noise: [0.00012, 0.004134, 5.218, 1.596],
      output_noise: [6.903e-05, 1.0], interval: [0.0, 4.842e-06, 6.369, 1.275e-05], s_min: 0.001,
      s_max: 1.0, floor: [1.396, 1.0]}
    horizontal.kernel_kf.pose_only: {process_noise: [0.0001331, 0.004645, 7.553],
      output_noise: [7.702e-05], interval: [0.0, 5.269e-06, 7.121, 1.425e-05], floor: [1.251]}
    vertical.blend: {delay: 0.0, input_scale: 1.398, echoes: [9.805e-05, 0.0, 0.03, 0.02334]}
    vertical.dems: {p: 4, d: 0, s: 0.1384, process_noise: [8.635e-05, 0.004631, 22.24, 1.0],
      output_noise: [8.75e-05, 1.0], interval: [0.0, 6.613e-06, 7.896, 2.197e-05], s_min: 0.001,
      s_max: 1.0, floor: [1.091, 1.0], memory: 3.0}
    vertical.dems.pose_only: {process_noise: [9.273e-05, 0.003798, 15.06],
      output_noise: [9.302e-05], interval: [0.0, 7.629e-06, 11.22, 3.122e-05], floor: [1.026]}
    vertical.kf: {process_noise: [4.561e-05, 0.001709, 2.276, 1.0], output_noise: [9.547e-05, 1.0],
      interval: [0.0, 1.081e-05, 6.002, 1.67e-05]}
    vertical.kf.pose_only: {process_noise: [5.012e-05, 0.001944, 1.654], output_noise: [9.547e-05],
      interval: [0.0, 1.097e-05, 5.562, 1.548e-05]}
    vertical.sa: {process_noise: [4.463e-05, 0.002403, 3.537, 0.5162],
      output_noise: [9.547e-05, 1.0], interval: [0.0, 5.779e-06, 6.155, 1.713e-05],
      ar: [-1.0678235379893128, 0.9841050770205735, 2.2076079814754674, 0.8856521038076587, -1.1199885820895126, -0.9140255079311517]}
    vertical.sa.pose_only: {process_noise: [8.322e-05, 0.003553, 1.667], output_noise: [9.547e-05],
      interval: [0.0, 5.757e-06, 6.496, 1.807e-05],
      ar: [-0.9203515983184154, 0.9580217623215274, 1.936273630147022, 0.8572279164352551, -1.000512443900715, -0.8968621674465025]}
    vertical.smikf: {process_noise: [3.57e-05, 0.001643, 1.581, 0.5508],
      output_noise: [9.547e-05, 1.0], interval: [0.0, 1.059e-05, 5.91, 1.644e-05],
      ar: [0.5344493229060759]}
    vertical.smikf.pose_only: {process_noise: [3.526e-05, 0.001366, 1.168],
      output_noise: [9.547e-05], interval: [0.0, 1.092e-05, 5.58, 1.553e-05],
      ar: [0.508084582783695]}
    vertical.kernel_kf: {process_noise: [0.0002527, 0.009206, 12.85, 5.311],
      output_noise: [1.673e-05, 1.0], interval: [0.0, 6.305e-06, 6.801, 1.892e-05], s_min: 0.001,
      s_max: 1.0, floor: [5.705, 1.0]}
    vertical.kernel_kf.pose_only: {process_noise: [0.0002147, 0.007713, 9.213],
      output_noise: [1.453e-05], interval: [0.0, 6.242e-06, 7.044, 1.96e-05], floor: [6.568]}
