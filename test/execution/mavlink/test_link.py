import select
import socket
from contextlib import closing

from pymavlink.dialects.v20 import common as mavlink

from recon_planner.execution.mavlink.link import Link
from recon_planner.execution.mavlink.options import MavlinkOptions


def heartbeat(mode, number):
    mav = mavlink.MAVLink(None, 1, 1)
    mav.seq = number
    return mav.heartbeat_encode(2, 3, 1, mode, 4).pack(mav)


def test_tcp_is_opened_when_the_server_comes_and_again_after_it_has_closed():
    now = [0.0]
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        options = MavlinkOptions(connection=f"tcp:127.0.0.1:{server.getsockname()[1]}")
        with closing(Link(options, lambda: now[0])) as link:
            link.poll()
            assert "refused" in link.trouble
            server.listen()
            for mode in (3, 6):
                now[0] += 10
                link.poll()
                assert select.select([server], [], [], 30)[0]
                with server.accept()[0] as peer:
                    # Noise, and a heartbeat that was overtaken across the wrap of the numbers.
                    peer.sendall(b"\x00noise" + heartbeat(mode, 1) + heartbeat(0, 255))
                    link.poll(30)
                    assert [message.custom_mode for message in link.inbox] == [mode]
                link.poll(30)
                assert link.trouble.endswith(("closed", "reset by peer"))
