# RotorPy's Hummingbird, as `dems fly` flies it. Written by `dems calibrate` (docs/fly.md).
/**:
  ros__parameters:
    # The rig. Other settings have their defaults; docs/parameters.md lists them all.
    rate: 120.0
    pose: {topic: "pose", type: "geometry_msgs/msg/PoseStamped", y_up: false}
    motors: {topic: "motors", type: "sensor_msgs/msg/JointState"}
    output: {fill_gaps: true}  # `dems fly` runs in lock-step, and turns it off

    # The vehicle. `vehicle` is the axis that pose.axis names.
    vehicle: {mix: [1.0, -1.0, -1.0, 1.0], gain: 0.1684, lag: 0.02751, trim_time: 2.0,
      bias_time: 3.0, feedback: false, angle_feedback: 0.0, rate_feedback: 0.0, delay: 0.0}
    pitch.vehicle: {mix: [-1.0, -1.0, 1.0, 1.0], gain: 0.1615, lag: 0.02217, trim_time: 2.0,
      bias_time: 3.0, feedback: false, angle_feedback: 0.0, rate_feedback: 0.0, delay: 0.0}
    yaw.vehicle: {mix: [1.0, -1.0, 1.0, -1.0], gain: 0.02217, lag: 0.02741, trim_time: 2.0,
      bias_time: 3.0, feedback: false, angle_feedback: 0.0, rate_feedback: 0.0, delay: 0.0}
    thrust: {exponent: 2.0, zero: 0.0, hover: 476.4, limits: [0.0, 1000000000.0], lag: 0.02305,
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
    # dems                       0.0135  0.0131   0.0054  0.0036        0.0043
    # kf                         0.0154  0.0154   0.0056  0.0043        0.0054
    # sa                         0.0145  0.0137   0.0053  0.0035        0.0040
    # smikf                      0.0154  0.0154   0.0056  0.0043        0.0054
    # kernel_kf                  0.0144  0.0133   0.0054  0.0034        0.0042
    # dems_paper                 0.0298
    # tuned low-pass derivative  0.0379  0.0425   0.0138  0.0102        0.0107
    # dems from the pose alone   0.0228  0.0254   0.0110  0.0039        0.0043
    # dems, in its 95% interval  96%     96%      94%
    # gyro behind the poses, ms  0       0        0
    #
    # Good: dems on the roll axis has 0.36 of the derivative's error, and 0.87 of kf's. Its s was
    # about 0.135 s.
    # Good: dems on the pitch axis has 0.31 of the derivative's error, and 0.85 of kf's. Its s was
    # about 0.135 s.
    # Good: dems on the yaw axis has 0.39 of the derivative's error, and 0.97 of kf's. Its s was
    # about 0.126 s.
    # Good: dems on the horizontal axis has 0.36 of the derivative's error, and 0.85 of kf's. Its s
    # was about 0.147 s.
    # Good: dems on the vertical axis has 0.40 of the derivative's error, and 0.80 of kf's. Its s
    # was about 0.150 s.

    # Noise levels for each axis and observer, as `dems calibrate` fits them.
    blend: {delay: 0.0, misalignment: 0.0}
    dems: {p: 4, d: 0, s: 0.1226, process_noise: [0.0002622, 1.07, 0.2511, 7.049],
      output_noise: [0.0002057, 0.5035], interval: [0.0, 3.761e-05, 3.009, 2.374e-05], s_min: 0.001,
      s_max: 1.0, floor: [2.825, 1.0], memory: 3.0}
    dems.pose_only: {process_noise: [0.0003303, 0.01548, 41.17], output_noise: [0.0003967],
      interval: [0.0, 9.993e-05, 9.354, 7.38e-05], floor: [1.465]}
    dems_paper: {p: 2, d: 2, s: 0.001, process_noise: [0.1327, 0.2508, 0.3413, 0.3413],
      output_noise: [6.011e-05, 0.1719], interval: [0.0, 0.0002405, 3.904, 3.08e-05], s_min: 0.001,
      s_max: 0.01688}
    dems_paper.pose_only: {process_noise: [0.092, 0.3325, 1.111], output_noise: [0.0007016],
      interval: [0.0, 0.0003682, 2.938, 2.318e-05]}
    kf: {process_noise: [0.0001366, 0.004368, 1.854, 7.049], output_noise: [0.0005813, 0.5035],
      interval: [0.0, 5.036e-05, 2.457, 1.939e-05]}
    kf.pose_only: {process_noise: [0.0001747, 0.006949, 4.47], output_noise: [0.0005813],
      interval: [0.0, 0.000115, 3.685, 2.907e-05]}
    sa: {process_noise: [8.516e-05, 0.003016, 1.154, 2.557], output_noise: [0.0005813, 0.5035],
      interval: [0.0, 4.288e-05, 2.684, 2.118e-05],
      ar: [-0.28502455450229053, -0.05946602210984418, 0.19853728029590545, 0.3490029418898387, 0.32718774129413003, 0.15359555478551792]}
    sa.pose_only: {process_noise: [0.0001536, 0.007365, 1.772], output_noise: [0.0005813],
      interval: [0.0, 6.929e-05, 3.89, 3.069e-05],
      ar: [-0.7883430529240515, 0.8280595941608981, 1.7530209412575855, 0.7886107002031204, -0.7914368474559039, -0.8777883483390968]}
    smikf: {process_noise: [0.0001167, 0.003616, 1.422, 5.069], output_noise: [0.0005813, 0.5035],
      interval: [0.0, 5.009e-05, 2.414, 1.904e-05], ar: [0.318277967985958]}
    smikf.pose_only: {process_noise: [0.0001279, 0.00538, 3.213], output_noise: [0.0005813],
      interval: [0.0, 0.0001146, 3.689, 2.91e-05], ar: [0.47347282838921195]}
    kernel_kf: {process_noise: [0.0008416, 0.03406, 9.917, 37.44],
      output_noise: [8.476e-05, 0.5035], interval: [0.0, 4.147e-05, 3.021, 2.383e-05], s_min: 0.001,
      s_max: 1.0, floor: [6.858, 1.0]}
    kernel_kf.pose_only: {process_noise: [0.0009555, 0.03541, 23.96], output_noise: [7.617e-05],
      interval: [0.0, 7.944e-05, 4.617, 3.642e-05], floor: [7.632]}
    pitch.blend: {delay: 0.0, misalignment: 0.0}
    pitch.dems: {p: 4, d: 0, s: 0.1249, process_noise: [0.0002861, 1.068, 0.2466, 8.133],
      output_noise: [0.0002154, 0.5809], interval: [0.0, 3.824e-05, 3.08, 2.036e-05], s_min: 0.001,
      s_max: 1.0, floor: [2.673, 1.0], memory: 3.0}
    pitch.dems.pose_only: {process_noise: [0.0003377, 0.01611, 62.02], output_noise: [0.0002829],
      interval: [0.0, 0.0001331, 13.14, 8.687e-05], floor: [2.036]}
    pitch.kf: {process_noise: [0.000143, 0.004195, 1.821, 8.133], output_noise: [0.0005759, 0.5809],
      interval: [0.0, 4.85e-05, 2.32, 1.534e-05]}
    pitch.kf.pose_only: {process_noise: [0.0001819, 0.007333, 4.641], output_noise: [0.0005759],
      interval: [0.0, 0.0001158, 3.846, 2.542e-05]}
    pitch.sa: {process_noise: [8.038e-05, 0.002606, 1.054, 2.523],
      output_noise: [0.0005759, 0.5809], interval: [0.0, 4.128e-05, 2.455, 1.623e-05],
      ar: [-0.3372452320992191, -0.05085040275724598, 0.275095691527077, 0.4331753195517522, 0.35010667190972844, 0.07233624066946844]}
    pitch.sa.pose_only: {process_noise: [0.0001386, 0.006568, 1.781], output_noise: [0.0005759],
      interval: [0.0, 8.118e-05, 4.266, 2.82e-05],
      ar: [-0.7063105700771648, 0.7909120917462205, 1.6308434757474068, 0.7349141778984396, -0.7135287778649185, -0.8338884569684563]}
    pitch.smikf: {process_noise: [0.0001174, 0.003337, 1.383, 5.75],
      output_noise: [0.0005759, 0.5809], interval: [0.0, 4.841e-05, 2.28, 1.508e-05],
      ar: [0.33347999750577473]}
    pitch.smikf.pose_only: {process_noise: [0.0001368, 0.005847, 3.383], output_noise: [0.0005759],
      interval: [0.0, 0.0001158, 3.873, 2.561e-05], ar: [0.4529197694616913]}
    pitch.kernel_kf: {process_noise: [0.0004616, 0.01674, 7.063, 13.02],
      output_noise: [0.0002468, 0.5809], interval: [0.0, 3.982e-05, 2.714, 1.794e-05], s_min: 0.001,
      s_max: 1.0, floor: [2.334, 1.0]}
    pitch.kernel_kf.pose_only: {process_noise: [0.0006137, 0.02941, 19.27],
      output_noise: [0.0003125], interval: [0.0, 8.968e-05, 4.563, 3.016e-05], floor: [1.843]}
    yaw.blend: {delay: 0.0, misalignment: 0.0}
    yaw.dems: {p: 4, d: 0, s: 0.1049, process_noise: [0.0001626, 0.04194, 0.008625, 10.26],
      output_noise: [0.0004762, 0.7332], interval: [0.0, 5.715e-06, 0.9804, 5.689e-05],
      s_min: 0.001, s_max: 1.0, floor: [1.196, 1.0], memory: 3.0}
    yaw.dems.pose_only: {process_noise: [0.0002531, 0.2162, 0.03164], output_noise: [0.0009653],
      interval: [0.0, 2.604e-05, 3.069, 0.0001781], floor: [0.5902]}
    yaw.kf: {process_noise: [0.0001135, 0.02416, 0.0212, 10.26], output_noise: [0.0005697, 0.7332],
      interval: [0.0, 5.565e-06, 1.049, 6.086e-05]}
    yaw.kf.pose_only: {process_noise: [0.0001224, 0.003333, 1.046], output_noise: [0.0005697],
      interval: [0.0, 3.101e-05, 2.855, 0.0001657]}
    yaw.sa: {process_noise: [5.677e-05, 0.01321, 0.002612, 4.156],
      output_noise: [0.0005697, 0.7332], interval: [0.0, 5.107e-06, 1.023, 5.937e-05],
      ar: [-0.14538562840220623, -0.009625448160549603, 0.15408471544759103, 0.25891938199611864, 0.25151087734229016, 0.12053000744907538]}
    yaw.sa.pose_only: {process_noise: [0.0001151, 0.003578, 0.6844], output_noise: [0.0005697],
      interval: [0.0, 3.001e-05, 2.866, 0.0001663],
      ar: [-0.07659275357752121, 0.025000543894127168, 0.13553758301253896, 0.1910849073536713, 0.15888644708751207, 0.026750576489236316]}
    yaw.smikf: {process_noise: [0.0001035, 0.02212, 0.01938, 9.4],
      output_noise: [0.0005697, 0.7332], interval: [0.0, 5.562e-06, 1.045, 6.066e-05],
      ar: [0.08773130310552364]}
    yaw.smikf.pose_only: {process_noise: [0.0001605, 0.004518, 0.9504], output_noise: [0.0005697],
      interval: [0.0, 3.107e-05, 2.862, 0.0001661], ar: [0.10757804000845428]}
    yaw.kernel_kf: {process_noise: [0.0005204, 0.1275, 0.09491, 54.52],
      output_noise: [6.986e-05, 0.7332], interval: [0.0, 5.353e-06, 1.094, 6.346e-05], s_min: 0.001,
      s_max: 1.0, floor: [8.155, 1.0]}
    yaw.kernel_kf.pose_only: {process_noise: [0.000698, 0.01611, 5.704], output_noise: [0.0001041],
      interval: [0.0, 2.815e-05, 3.046, 0.0001768], floor: [5.475]}
    horizontal.blend: {delay: 0.0, misalignment: 0.0}
    horizontal.dems: {p: 4, d: 0, s: 0.1431, process_noise: [7.526e-05, 0.002608, 10.67, 1.0],
      output_noise: [7.609e-05, 1.0], interval: [0.0, 3.609e-06, 8.645, 1.796e-05], s_min: 0.001,
      s_max: 1.0, floor: [1.267, 1.0], memory: 3.0}
    horizontal.dems.pose_only: {process_noise: [8.383e-05, 0.002947, 16.65],
      output_noise: [9.328e-05], interval: [0.0, 4.2e-06, 11.36, 2.361e-05], floor: [1.033]}
    horizontal.kf: {process_noise: [3.501e-05, 0.001127, 1.108, 1.0],
      output_noise: [9.637e-05, 1.0], interval: [0.0, 5.211e-06, 5.099, 1.059e-05]}
    horizontal.kf.pose_only: {process_noise: [3.803e-05, 0.001342, 1.496],
      output_noise: [9.637e-05], interval: [0.0, 6.645e-06, 5.509, 1.144e-05]}
    horizontal.sa: {process_noise: [1.176e-05, 0.0004064, 1.088, 0.1571],
      output_noise: [9.637e-05, 1.0], interval: [0.0, 3.363e-06, 6.354, 1.32e-05],
      ar: [-0.7821329710165553, -0.289728094310718, 0.41046412569855256, 0.7760438381371144, 0.6145177300501685, 0.1719292052245522]}
    horizontal.sa.pose_only: {process_noise: [6.988e-05, 0.002533, 1.698],
      output_noise: [9.637e-05], interval: [0.0, 3.365e-06, 6.316, 1.312e-05],
      ar: [-1.1399164074189647, 0.9916331011673054, 2.3468588697981434, 0.8592126044789412, -1.1973734626927235, -0.904800562570938]}
    horizontal.smikf: {process_noise: [2.9e-05, 0.0009923, 0.7798, 0.5743],
      output_noise: [9.637e-05, 1.0], interval: [0.0, 5.171e-06, 5.06, 1.051e-05],
      ar: [0.5039906862345019]}
    horizontal.smikf.pose_only: {process_noise: [3.24e-05, 0.001144, 1.06],
      output_noise: [9.637e-05], interval: [0.0, 6.628e-06, 5.536, 1.15e-05],
      ar: [0.5016479030968797]}
    horizontal.kernel_kf: {process_noise: [0.00012, 0.004134, 5.218, 1.596],
      output_noise: [6.903e-05, 1.0], interval: [0.0, 3.064e-06, 5.947, 1.235e-05], s_min: 0.001,
      s_max: 1.0, floor: [1.396, 1.0]}
    horizontal.kernel_kf.pose_only: {process_noise: [0.0001331, 0.004645, 7.553],
      output_noise: [7.702e-05], interval: [0.0, 3.34e-06, 6.738, 1.4e-05], floor: [1.251]}
    vertical.blend: {delay: 0.0, misalignment: 0.0}
    vertical.dems: {p: 4, d: 0, s: 0.1453, process_noise: [9.425e-05, 0.005172, 20.48, 1.0],
      output_noise: [8.976e-05, 1.0], interval: [0.0, 4.135e-06, 7.038, 1.849e-05], s_min: 0.001,
      s_max: 1.0, floor: [1.064, 1.0], memory: 3.0}
    vertical.dems.pose_only: {process_noise: [9.273e-05, 0.003798, 15.09],
      output_noise: [9.303e-05], interval: [0.0, 4.54e-06, 10.33, 2.713e-05], floor: [1.026]}
    vertical.kf: {process_noise: [6.867e-05, 0.003695, 2.286, 1.0], output_noise: [9.547e-05, 1.0],
      interval: [0.0, 6.888e-06, 6.289, 1.652e-05]}
    vertical.kf.pose_only: {process_noise: [5.012e-05, 0.001944, 1.654], output_noise: [9.547e-05],
      interval: [0.0, 7.139e-06, 5.413, 1.422e-05]}
    vertical.sa: {process_noise: [4.874e-06, 0.0002687, 4.272, 0.05168],
      output_noise: [9.547e-05, 1.0], interval: [0.0, 3.696e-06, 5.964, 1.567e-05],
      ar: [-1.251902888633185, -0.7530738965696435, 0.32033213422058354, 1.1100144462146164, 1.0739396957102563, 0.4791574689134011]}
    vertical.sa.pose_only: {process_noise: [8.322e-05, 0.003553, 1.667], output_noise: [9.547e-05],
      interval: [0.0, 3.657e-06, 6.294, 1.654e-05],
      ar: [-0.9203515983184154, 0.9580217623215274, 1.936273630147022, 0.8572279164352551, -1.000512443900715, -0.8968621674465025]}
    vertical.smikf: {process_noise: [3.929e-05, 0.001803, 1.594, 0.5612],
      output_noise: [9.547e-05, 1.0], interval: [0.0, 6.855e-06, 6.28, 1.65e-05],
      ar: [0.5209493555769155]}
    vertical.smikf.pose_only: {process_noise: [3.526e-05, 0.001366, 1.168],
      output_noise: [9.547e-05], interval: [0.0, 7.067e-06, 5.403, 1.42e-05],
      ar: [0.5080845837541655]}
    vertical.kernel_kf: {process_noise: [0.0001504, 0.008071, 11.47, 1.595],
      output_noise: [8.636e-05, 1.0], interval: [0.0, 3.921e-06, 6.659, 1.749e-05], s_min: 0.001,
      s_max: 1.0, floor: [1.105, 1.0]}
    vertical.kernel_kf.pose_only: {process_noise: [0.0002147, 0.007713, 9.213],
      output_noise: [1.453e-05], interval: [0.0, 3.923e-06, 6.742, 1.771e-05], floor: [6.568]}
