# The morning survey of a wildfire in an invented valley, 12 km by 10 km.
#
# The fire ran north-east overnight. Before the 09:00 briefing, the incident commander wants to know
# where the front is, whether it has jumped the lines, and which homes and roads are at risk.
# There is more to see than the fleet can reach, and its best aircraft may be grounded by wind.
#
#     recon-planner plan demo
#     recon-planner simulate demo
#
# Metres and seconds. x is east and y is north of the command post, and z is up.
version: 1
name: wildfire
objective: reward

depots:
  - {id: command_post, position: [0, 0]}
  # Crews with charged batteries. A swap takes `refuel_time`.
  - {id: ranger_station, position: [-2600, 2900], refuel: true, refuel_time: 240}
  - {id: quarry, position: [3100, 1700], refuel: true, refuel_time: 240}
  - {id: dam_car_park, position: [1200, 5600], refuel: true, refuel_time: 300}

# These have no `motion`, so the demo shows availability alone. To fly one, give it a `motion` as in
# quarry.yaml.
vehicles:
  # A fixed-wing VTOL: fast, with the best cameras, but it cannot launch in gusts.
  - id: fixed_wing
    kind: air
    start: command_post
    speed: 20
    range: 30000          # 25 minutes on a battery
    reserve: 0.2
    max_duration: 2700    # the airspace goes to the air tankers after 45 minutes
    sensors: [camera, thermal]
    availability: 0.55
  # A quadcopter: slower and short-legged, but it flies in most weather.
  - id: quadcopter
    kind: air
    start: command_post
    speed: 12
    range: 13750          # 19 minutes on a battery
    reserve: 0.2
    max_duration: 2700
    sensors: [camera, thermal]
    availability: 0.95
  # A tracked rover: always ready, and alone in carrying the gas sensor. It keeps to the valley floor.
  - id: rover
    kind: ground
    start: command_post
    speed: 3.5
    range: 11250
    reserve: 0.2
    max_duration: 5400
    ceiling: 60
    sensors: [camera, gas]

# `reward` is the commander's priority, from 10 (nice to know) to 100 (lives depend on it).
# `rewards` changes it for a vehicle that gets a better or poorer view. `dwell` is time at the POI.
pois:
  # The fire front. Only a thermal camera sees through the smoke.
  - {id: head_of_fire, position: [3300, 6500, 260], reward: 100, dwell: 45, sensor: thermal}
  - {id: east_flank, position: [4500, 4600, 220], reward: 80, dwell: 30, sensor: thermal}
  - {id: east_shoulder, position: [4300, 5800, 250], reward: 75, dwell: 30, sensor: thermal}
  - {id: west_flank, position: [600, 4500, 180], reward: 70, dwell: 30, sensor: thermal}
  - {id: north_shoulder, position: [2100, 6600, 230], reward: 75, dwell: 30, sensor: thermal}
  - {id: heel_of_fire, position: [1500, 2700, 120], reward: 35, dwell: 30, sensor: thermal}

  # Spot fires and hot spots reported overnight.
  - {id: spot_fire_saddle, position: [4900, 7400, 320], reward: 85, dwell: 30, sensor: thermal}
  - {id: spot_fire_gully, position: [2700, 7800, 280], reward: 70, dwell: 30, sensor: thermal}
  - {id: spot_fire_pines, position: [5700, 5200, 240], reward: 60, dwell: 30, sensor: thermal}
  - {id: hot_spot_sawmill, position: [2400, 3300, 110], reward: 45, dwell: 30, sensor: thermal}
  - {id: hot_spot_old_burn, position: [-900, 5400, 170], reward: 25, dwell: 30, sensor: thermal}
  - {id: lightning_strike, position: [-5200, 6900, 380], reward: 30, dwell: 30, sensor: thermal}

  # Homes and people. The rover can look under the trees and talk to whoever has stayed.
  - {id: alder_village, position: [2300, 900, 30], reward: 70, rewards: {rover: 90}, dwell: 60}
  - {id: school, position: [1500, 500, 20], reward: 50, rewards: {rover: 65}, dwell: 45}
  - {id: care_home, position: [2900, 300, 25], reward: 75, rewards: {rover: 95}, dwell: 60}
  - {id: ridge_cabins, position: [5200, 3500, 200], reward: 85, dwell: 45}
  - {id: lakeside_camp, position: [300, 6700, 140], reward: 80, dwell: 45}
  - {id: scout_camp, position: [-3500, 4700, 150], reward: 45, dwell: 45}
  - {id: hill_farm, position: [5600, 1900, 130], reward: 50, dwell: 30}
  - {id: vineyard, position: [-2200, 900, 40], reward: 20, dwell: 30}
  - {id: trailhead, position: [-4600, 3100, 120], reward: 30, dwell: 30}

  # Roads out, and the containment lines. The fixed wing maps a whole stretch in one pass.
  - {id: river_bridge, position: [900, 1500, 15], reward: 45, dwell: 30}
  - {id: highway_junction, position: [4300, -900, 20], reward: 35, dwell: 20}
  - {id: pass_road, position: [6100, 6600, 340], reward: 40, rewards: {fixed_wing: 55}, dwell: 20}
  - {id: forest_road_ford, position: [-1100, 2500, 35], reward: 30, dwell: 30}
  - {id: rail_trestle, position: [-3900, -700, 30], reward: 20, dwell: 30}
  - {id: dozer_line_south, position: [3400, 3100, 130], reward: 50, rewards: {fixed_wing: 65}, dwell: 20}
  - {id: dozer_line_west, position: [-100, 3600, 120], reward: 40, rewards: {fixed_wing: 55}, dwell: 20}
  - {id: retardant_line, position: [3700, 7300, 300], reward: 45, rewards: {fixed_wing: 60}, dwell: 20}
  - {id: fuel_break_north, position: [-1900, 7600, 260], reward: 25, rewards: {fixed_wing: 35}, dwell: 20}

  # Power, water and radio.
  - {id: substation, position: [4100, 2300, 50], reward: 60, dwell: 30}
  - {id: pylon_crossing, position: [4900, 4000, 210], reward: 45, dwell: 20}
  - {id: radio_repeater, position: [1400, 8300, 420], reward: 55, dwell: 30}
  - {id: water_intake, position: [900, 6100, 130], reward: 35, dwell: 30}
  - {id: lookout_tower, position: [-3100, 6300, 360], reward: 20, dwell: 20}
  - {id: helicopter_dip_site, position: [-400, 6000, 130], reward: 30, dwell: 20}

  # Smoke and gas readings, for the crews and the health warning.
  - {id: propane_depot, position: [3500, 1100, 30], reward: 65, dwell: 120, sensor: gas}
  - {id: crew_staging, position: [1900, 2000, 40], reward: 40, dwell: 120, sensor: gas}
  - {id: clinic_air, position: [-900, -800, 10], reward: 30, dwell: 120, sensor: gas}
  - {id: landfill, position: [-3000, 1900, 45], reward: 25, dwell: 120, sensor: gas}
