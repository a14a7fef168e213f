"""Ask the planner for a plan of your own, then give its fleet a new POI."""

from typing import Any

import rclpy
from geometry_msgs.msg import Point
from rclpy.action import ActionClient
from rclpy.qos import DurabilityPolicy, QoSProfile
from recon_planner.action import OptimizeMission
from recon_planner.msg import FleetPlan, PlanOptions, Poi, PoiArray

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
MISSION = """
depots: [{id: base, position: [0, 0]}]
pois: [{id: bridge, position: [30, 40], reward: 5}, {id: ridge, position: [400, 0]}]
vehicles: [{id: rover, start: base, range: 150}]
"""

rclpy.init()
node = rclpy.create_node("survey_client")


def wait_for(future: Any) -> Any:
    rclpy.spin_until_future_complete(node, future, timeout_sec=60)
    if not future.done():
        raise SystemExit("the planner does not answer")
    return future.result()


# 1. A what-if. No vehicle hears of it. `goal.cancel_goal_async()` would end it early.
client = ActionClient(node, OptimizeMission, "optimize_mission")
if not client.wait_for_server(timeout_sec=60):
    raise SystemExit("there is no planner in this namespace")
request = OptimizeMission.Goal(mission=MISSION, options=PlanOptions(time_limit=5.0))
goal = wait_for(client.send_goal_async(request, lambda news: print("best:", news.feedback.value)))
result = wait_for(goal.get_result_async()).result
if result.error:
    raise SystemExit(result.message)
for route in result.plan.routes:
    print(f"{route.vehicle}:", " -> ".join(point.id for point in route.waypoints if point.id))

# 2. A command. The message replaces all POIs, and the planner sends the vehicles new routes.
assigned = rclpy.Future()


def on_plan(plan: FleetPlan) -> None:
    for route in plan.routes:
        if any(point.id == "smoke" for point in route.waypoints):
            assigned.set_result(route.vehicle)


node.create_subscription(FleetPlan, "fleet_plan", on_plan, LATCHED)
pois = node.create_publisher(PoiArray, "pois", LATCHED)
pois.publish(PoiArray(pois=[Poi(id="smoke", position=Point(x=60.0, y=40.0), reward=10.0)]))
print(wait_for(assigned), "will observe the smoke")
rclpy.shutdown()
