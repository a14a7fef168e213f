# The inspection of an invented quarry, 2 km by 1.5 km, on a windy day.
#
# Two radio masts and the crusher's motors disturb a drone's compass, the more the nearer it flies.
# The blasting area and the explosives store may not be overflown at all.
#
#     recon-planner plan quarry --picture quarry.png
#     recon-planner frontier quarry
#
# Metres and seconds. x is east and y is north of the site office, and z is up.
version: 1
name: quarry
objective: reward

depots:
  - {id: office, position: [0, 0]}
  - {id: weighbridge, position: [1500, 100], refuel: true, refuel_time: 120}

vehicles:
  - {id: hexacopter, motion: arducopter, start: office, speed: 14, endurance: 660, reserve: 0.2,
     max_duration: 720}
  - {id: quadcopter, motion: arducopter, start: office, speed: 11, endurance: 660, reserve: 0.2,
     max_duration: 600, availability: 0.8}
# They stay apart even if one gets 20 s ahead of the other's plan.
separation: {horizontal: 15, vertical: 8, time: 20}

pois:
  - {id: north_face, position: [700, 1300, 60], reward: 30, dwell: 20}
  - {id: east_face, position: [1700, 1000, 60], reward: 30, dwell: 20}
  - {id: top_bench, position: [1250, 1400, 60], reward: 15, dwell: 10}
  - {id: haul_road, position: [950, 250, 40], reward: 10}
  - {id: settling_pond, position: [-150, 850, 40], reward: 20, dwell: 10}
  - {id: spoil_heap, position: [300, 1100, 40], reward: 15, dwell: 10}
  - {id: stockpile, position: [1900, 450, 40], reward: 10, dwell: 10}
  - {id: store_roof, position: [420, 60, 40], reward: 5}   # inside a zone, so it is skipped

# Exposure is the integral of strength / distance^4 along the path, summed over the threats.
threats:
  - {id: west_mast, position: [-180, 875, 30]}
  - {id: east_mast, position: [1930, 435, 30]}
  - {id: crusher, position: [1230, 130, 0], strength: 1.5}
# The fleet may take half of the exposure of the best plan that ignores them.
threat_budget_fraction: 0.5

# A westerly. Each sortie carries enough fuel for all but 2 % of its likely speeds.
wind: {velocity: [4, 1], spread: 1, max_dry_chance: 0.02}

keep_out:
  - id: blasting_area
    polygon: [[550, 550], [1400, 500], [1450, 1150], [1100, 1100], [1050, 800], [600, 950]]
  - {id: explosives_store, centre: [430, 80], radius: 130}
clearance: 25
