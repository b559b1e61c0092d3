# All that one pursuer may know of the others, in one frame.
std_msgs/Header header  # the stamp of the frame's oldest pose

# The next pursuer each way round the evader, and the angle to it (rad, 0 to 2 pi).
Neighbour counter_clockwise
Neighbour clockwise
float64 counter_clockwise_gap
float64 clockwise_gap

Neighbour[] polygon  # fixed at the start; empty without ring keeping
Neighbour[] nearby   # close enough for collision avoidance or the guard to react
