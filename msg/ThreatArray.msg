# The whole current set of threats. It replaces the last one.

# An empty frame_id stands for the planner's frame. In the frame wgs84, x is the longitude and
# y the latitude, and z is as in the planner's frame.
std_msgs/Header header
Threat[] threats
