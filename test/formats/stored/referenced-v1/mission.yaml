version: 1
name: referenced
origin: {lat: 0, lon: 30, alt: 100}
depots:
  - {file: site.plan, refuel: true}
  - {file: site.gpx, only: pad}
pois:
  - {file: masts.csv, height: 30, reward: 2, prefix: mast-, ignore: group}
  - {file: site.gpx, height: 10}
  - {file: site.waypoints}
  - {id: inline, lat: 0°0'3.6"S, lon: 30, alt: 150}
threats: site.kml
keep_in: {file: site.plan}
keep_out:
  - {file: site.geojson}
  - {id: tree, centre: {lat: 0.001, lon: 29.999}, radius: 4}
vehicles:
  - {id: drone, start: home, kind: air}
