"""A node from which a test talks to the real ones."""

import time
from contextlib import contextmanager

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from recon_planner.msg import Waypoint

TIMEOUT = 90
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Probe:
    def __init__(self, node, executor):
        self.node, self._executor, self._clients = node, executor, {}

    def until(self, condition, what):
        """Spin until the condition gives something, and return that."""
        deadline = time.monotonic() + TIMEOUT
        while not (found := condition()):
            assert time.monotonic() < deadline, f"waited in vain for {what}"
            self._executor.spin_once(timeout_sec=0.02)
        return found

    def subscribe(self, kind, topic, latched=True):
        """A list that fills with the topic's messages."""
        received = []
        self.node.create_subscription(kind, topic, received.append, LATCHED if latched else 1000)
        return received

    def first(self, received, what, wanted=lambda message: True):
        return self.until(lambda: next(filter(wanted, received), None), what)

    def publisher(self, kind, topic, latched=False):
        publisher = self.node.create_publisher(kind, topic, LATCHED if latched else 200)
        self.until(publisher.get_subscription_count, f"a subscriber to {topic}")
        return publisher

    def call_async(self, kind, service, request):
        """Send a request, and return its future."""
        if service not in self._clients:
            self._clients[service] = self.node.create_client(kind, service)
        client = self._clients[service]
        self.until(client.service_is_ready, service)
        return client.call_async(request)

    def call(self, kind, service, request):
        future = self.call_async(kind, service, request)
        self.until(future.done, f"an answer from {service}")
        return future.result()


@contextmanager
def probe_in(namespace):
    context = rclpy.Context()
    rclpy.init(args=[], context=context)
    node = rclpy.create_node("probe", namespace=namespace, context=context)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    try:
        yield Probe(node, executor)
    finally:
        executor.shutdown()
        node.destroy_node()
        rclpy.shutdown(context=context)


def served(plan):
    return {
        route.vehicle: [w.id for w in route.waypoints if w.action == Waypoint.ACTION_OBSERVE]
        for route in plan.routes
    }


def health(probe, wanted, subject="plan"):
    """The planner's next diagnostic status that is as wanted, with its values as a dict."""
    received, name = (
        probe.subscribe(DiagnosticArray, "/diagnostics", False),
        probe.node.get_namespace(),
    )

    def find():
        for status in (status for array in received for status in array.status):
            values = {pair.key: pair.value for pair in status.values}
            if status.name == f"{name[1:]}/planner: {subject}" and wanted(status, values):
                return status, values
        return None

    return probe.until(find, "a diagnostic status")


def publish_until(probe, publisher, message, effect):
    """Publish until it shows: a reader can match a moment after its writer has."""
    timer = probe.node.create_timer(0.2, lambda: publisher.publish(message))
    publisher.publish(message)
    try:
        return effect()
    finally:
        probe.node.destroy_timer(timer)
