# The mapping of an invented farm on a slope that rises by 120 m, with two drones.
#
# They share a vineyard and a pasture, and follow the ground at 60 m. The reservoir in the pasture
# needs no pictures, and nothing may fly over the neighbour's house. A spring gets a closer look.
#
#     recon-planner plan hillside -o plan.json
#     recon-planner report hillside plan.json -o hillside.html
#
# Metres and seconds. x is east and y is north of the farmyard, and z is up.
version: 1
name: hillside
objective: makespan
origin: {lat: 46.5, lon: 7.5, alt: 900}

# scripts/hillside_raster.py has the formula of this ground, and writes the file.
elevation: {file: hillside.asc, min_height: 30, max_height: 120}

depots:
  - {id: farmyard, position: [0, 0], refuel: true, refuel_time: 120}

areas:
  - id: vineyard
    polygon: [[-80, 90], [300, 70], [320, 260], [140, 270], [130, 440], [-70, 450]]
    height: 60
  - id: pasture
    polygon: [[430, 120], [800, 160], [820, 520], [600, 600], [440, 500]]
    holes: [[[540, 390], [680, 390], [680, 490], [540, 490]]]
    height: 60
    side_overlap: 0.6

pois:
  - {id: spring, position: [370, 560], height: 35, dwell: 20}

keep_out:
  - {id: neighbour, centre: [370, 130], radius: 45}
clearance: 5

vehicles:
  - &drone
    id: first
    start: farmyard
    motion: arducopter
    speed: 6
    endurance: 1200
    reserve: 0.2
    camera: {focal_length: 8.8, sensor_width: 13.2, image_width: 5472, image_height: 3648}
  - {<<: *drone, id: second}
separation: {horizontal: 15, vertical: 8, time: 20}

wind: {velocity: [2, 0]}
