<?xml version="1.0" encoding="UTF-8"?>
<!-- An SROS2 policy for a fleet in the root namespace. See operating.md. -->
<policy version="0.2.0">
  <enclaves>
    <enclave path="/planner">
      <profiles>
        <profile ns="/" node="planner">
          <topics publish="ALLOW">
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
            <topic>/diagnostics</topic>
            <topic>*/plan</topic>
            <topic>*/path</topic>
            <topic>fleet_plan</topic>
            <topic>proposed_plan</topic>
            <topic>planning</topic>
            <topic>markers</topic>
            <topic>fleet_markers</topic>
            <topic>coverage_markers</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/clock</topic>
            <topic>vehicle_status</topic>
            <topic>pois</topic>
            <topic>threats</topic>
            <topic>map</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
            <service>plan_mission</service>
            <service>replan</service>
            <service>hold</service>
            <service>resume</service>
            <service>recall</service>
            <service>approve</service>
            <service>reload_mission</service>
          </services>
          <actions execute="ALLOW">
            <action>optimize_mission</action>
          </actions>
        </profile>
      </profiles>
    </enclave>
    <enclave path="/rover">
      <profiles>
        <profile ns="/rover" node="vehicle">
          <topics publish="ALLOW">
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
            <topic>/vehicle_status</topic>
            <topic>cmd_vel</topic>
            <topic>task</topic>
            <topic>/diagnostics</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/clock</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
            <topic>plan</topic>
            <topic>odom</topic>
            <topic>battery_state</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
          <actions call="ALLOW">
            <action>follow_waypoints</action>
          </actions>
        </profile>
      </profiles>
    </enclave>
    <enclave path="/operator">
      <profiles>
        <profile ns="/" node="survey_client">
          <topics publish="ALLOW">
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
            <topic>pois</topic>
            <topic>threats</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/diagnostics</topic>
            <topic>vehicle_status</topic>
            <topic>*/plan</topic>
            <topic>*/path</topic>
            <topic>fleet_plan</topic>
            <topic>proposed_plan</topic>
            <topic>planning</topic>
            <topic>markers</topic>
            <topic>fleet_markers</topic>
            <topic>coverage_markers</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
          <services request="ALLOW">
            <service>plan_mission</service>
            <service>replan</service>
            <service>hold</service>
            <service>resume</service>
            <service>recall</service>
            <service>approve</service>
            <service>reload_mission</service>
          </services>
          <actions call="ALLOW">
            <action>optimize_mission</action>
          </actions>
        </profile>
      </profiles>
    </enclave>
  </enclaves>
</policy>
