# The survey of a flooded, invented river valley, 6 km by 4 km. It uses every rule that can be
# combined with a radio link.
#
# The command post's radio reaches only the near bank, so one aircraft also relays. Two masts
# disturb a compass, the hospital's helipad must stay clear, and the scout may not be repaired in
# time.
#
#     recon-planner report flood -o flood.html
#
# Metres and seconds. x is east and y is north of the command post, and z is up.
version: 1
name: flood
origin: {lat: 47.1, lon: 9.5, alt: 450}
time_weight: 0.002
spread_weight: 0.01
max_per_leg: 2
merge_radius: 40

radio: {station: [0, 0], station_range: 2750, relay_range: 2200, margin: 0.1}
wind: {velocity: [3, -1], spread: 0.5, max_dry_chance: 0.02}
# The aircraft stay apart even if one gets 20 s ahead of another's plan.
separation: {horizontal: 15, vertical: 8, time: 20}

depots:
  - {id: command_post, position: [0, 0]}
  - {id: school, position: [1500, 900], refuel: true, refuel_time: 90}
  - {id: farm, position: [1700, -1100], refuel: true, refuel_time: 120}

vehicles:
  - {id: hub, motion: arducopter, start: command_post, speed: 14, endurance: 1500, reserve: 0.2,
     max_duration: 1600, relay: true, sensors: [camera]}
  - {id: mapper, motion: arducopter, start: command_post, speed: 14, endurance: 960, reserve: 0.2,
     max_duration: 1600, sensors: [camera, radar]}
  - {id: scout, motion: arducopter, start: command_post, speed: 13, endurance: 900, reserve: 0.2,
     max_duration: 1450, sensors: [camera, thermal], availability: 0.7}
  - {id: rover, motion: ardurover, start: command_post, speed: 3, endurance: 1200, reserve: 0.2,
     max_duration: 1600, ceiling: 0, sensors: [camera]}

pois:
  - {id: care_home, position: [900, 1500, 60], reward: 30, dwell: 30, required: true}
  - {id: weir, position: [3300, 300, 60], reward: 40, dwell: 20, max_visits: 2}
  - {id: ferry, position: [3700, -900, 60], reward: 35, dwell: 20, window: [200, 600]}
  - {id: campsite, position: [3100, 1700, 60], reward: 45, dwell: 30, sensor: thermal}
  - {id: island, position: [2700, -1800, 60], reward: 30, dwell: 20, sensor: thermal}
  - {id: pump_house, position: [2200, 200, 60], reward: 15, dwell: 15}
  - {id: substation, position: [2300, 1900, 60], reward: 20, dwell: 15, window: [0, 500]}
  - {id: far_village, position: [5200, 600, 60], reward: 50, dwell: 20}
  # Either side of the dyke shows the seepage.
  - {id: dyke_west, position: [2800, -400, 80], line: [[2900, 400, 80], [2800, 1000, 80]],
     reward: 50, sensor: radar, group: dyke}
  - {id: dyke_east, position: [3500, -300, 80], line: [[3600, 900, 80]],
     reward: 55, sensor: radar, group: dyke}
  # These two are seen from one position.
  - {id: barn, position: [800, -1500, 60], reward: 8, dwell: 10}
  - {id: stable, position: [825, -1520, 60], reward: 8, dwell: 10}
  - {id: culvert, position: [500, 350], reward: 12, dwell: 60, rewards: {rover: 25}}
  - {id: underpass, position: [600, -450], reward: 10, dwell: 60, rewards: {rover: 20}}

threats:
  - {id: north_mast, position: [1900, 1350, 50], strength: 1.0e+6}
  - {id: south_mast, position: [2500, -700, 50], strength: 1.0e+6}
threat_budget: 0.3

keep_out:
  - {id: helipad, centre: [1200, -100], radius: 250}
keep_in:
  - {id: permit, polygon: [[-400, -2100], [5500, -2100], [5500, 2200], [-400, 2200]]}
clearance: 20
