# Two drones photograph an invented glacier, 3 km by 2 km, and may not come back.
#
# Downdraughts off two icefalls can bring a drone down, the more likely the nearer it flies. To
# send its pictures it must climb into the gusts above a ridge, or return to the hut.
#
#     recon-planner plan glacier
#     recon-planner simulate glacier
#
# Metres and seconds. x is east and y is north of the hut.
version: 1
name: glacier
objective: intel

depots:
  - {id: hut, position: [0, 0], refuel: true, refuel_time: 180}

# `intel` takes no `motion`, so the reserve must also pay for take-off, braking and landing.
vehicles:
  - {id: kestrel, kind: air, start: hut, speed: 16, endurance: 940, reserve: 0.4, max_duration: 1200}
  - {id: swift, kind: air, start: hut, speed: 20, endurance: 625, reserve: 0.4, max_duration: 500,
     availability: 0.7}
# They stay apart even if one gets 20 s ahead of the other's plan.
separation: {horizontal: 15, vertical: 8, time: 20}

# `transmit` is the chance of surviving a transmission from there. Without it, none gets through.
pois:
  - {id: snout, position: [600, -300], reward: 10, dwell: 15}
  - {id: lake, position: [500, 700], reward: 15, dwell: 15}
  - {id: south_ridge, position: [1700, -600], reward: 5, transmit: 0.93}
  - {id: moraine, position: [1500, 350], reward: 20, dwell: 20}
  - {id: north_ridge, position: [1900, 1200], reward: 5, transmit: 0.97}
  - {id: crevasses, position: [2350, 250], reward: 30, dwell: 30}
  - {id: serac, position: [2650, 700], reward: 25, dwell: 20}
  - {id: headwall, position: [3000, -100], reward: 20, dwell: 20}

# A path is survived with the chance exp(-threat_scale * exposure).
threats:
  - {id: lower_icefall, position: [1100, 100]}
  - {id: upper_icefall, position: [2650, 250], strength: 2}
threat_scale: 5.0e+6
