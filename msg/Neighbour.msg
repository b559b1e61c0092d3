# Another pursuer, as sensed.
string name
geometry_msgs/Pose pose
float64 max_speed  # m/s
