"""The wire layouts of the supported drivers' messages, for bags that do not hold them."""

_HEADER = "std_msgs/Header header"

DRIVER_FIELDS = {
    "actuator_msgs/msg/Actuators": (
        f"{_HEADER}, float64[] position, float64[] velocity, float64[] normalized"
    ),
    "crazyflie_interfaces/msg/LogDataGeneric": f"{_HEADER}, uint32 timestamp, float32[] values",
    "mavros_msgs/msg/RCOut": f"{_HEADER}, uint16[] channels",
    "mocap4r2_msgs/msg/Marker": (
        "int8 id_type, int32 marker_index, string marker_name, geometry_msgs/Point translation"
    ),
    "mocap4r2_msgs/msg/RigidBody": (
        "string rigid_body_name, Marker[] markers, geometry_msgs/Pose pose"
    ),
    "mocap4r2_msgs/msg/RigidBodies": f"{_HEADER}, uint32 frame_number, RigidBody[] rigidbodies",
    "motion_capture_tracking_interfaces/msg/NamedPose": "string name, geometry_msgs/Pose pose",
    "motion_capture_tracking_interfaces/msg/NamedPoseArray": f"{_HEADER}, NamedPose[] poses",
    # As of PX4 1.14; before it, `control` had 8 entries.
    "px4_msgs/msg/ActuatorMotors": (
        "uint64 timestamp, uint64 timestamp_sample, uint16 reversible_flags, float32[12] control"
    ),
    "px4_msgs/msg/SensorCombined": (
        "uint64 timestamp, float32[3] gyro_rad, uint32 gyro_integral_dt, "
        "int32 accelerometer_timestamp_relative, float32[3] accelerometer_m_s2, "
        "uint32 accelerometer_integral_dt, uint8 accelerometer_clipping, uint8 gyro_clipping, "
        "uint8 accel_calibration_count, uint8 gyro_calibration_count"
    ),
    "px4_msgs/msg/ActuatorOutputs": "uint64 timestamp, uint32 noutputs, float32[16] output",
    "px4_msgs/msg/VehicleOdometry": (
        "uint64 timestamp, uint64 timestamp_sample, uint8 pose_frame, float32[3] position, "
        "float32[4] q, uint8 velocity_frame, float32[3] velocity, float32[3] angular_velocity, "
        "float32[3] position_variance, float32[3] orientation_variance, "
        "float32[3] velocity_variance, uint8 reset_counter, int8 quality"
    ),
    "vicon_receiver/msg/Position": (
        "float32 x_trans, float32 y_trans, float32 z_trans, float32 x_rot, float32 y_rot, "
        "float32 z_rot, float32 w, string segment_name, string subject_name, int32 frame_number, "
        "string translation_type"
    ),
}
