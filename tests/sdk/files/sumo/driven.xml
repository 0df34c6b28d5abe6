<?xml version="1.0" encoding="UTF-8"?>

<!-- generated on 2026-12-24T09:35:00.382747+00:00 by Eclipse SUMO sumo 1.29.0
<sumoConfiguration xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/sumoConfiguration.xsd">

    <input>
        <net-file value="town.net.xml"/>
        <route-files value="town.rou.xml"/>
        <additional-files value="town.add.xml"/>
        <junction-taz value="true"/>
    </input>

    <output>
        <human-readable-time value="true"/>
        <vehroute-output value="driven.xml"/>
    </output>

    <time>
        <begin value="85800"/>
        <end value="87000"/>
    </time>

</sumoConfiguration>
-->

<routes xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/routes_file.xsd">
    <vehicle id="north.0" depart="23:50:00" arrival="23:52:27">
        <route edges="wc ce en"/>
    </vehicle>

    <vehicle id="west.0" depart="23:50:00" arrival="23:52:35">
        <route edges="en nc cw"/>
    </vehicle>

    <vehicle id="west.1" depart="23:56:40" arrival="23:58:53">
        <route edges="en nc cw"/>
    </vehicle>

    <vehicle id="north.1" depart="23:56:40" arrival="23:59:15">
        <route edges="wc ce en"/>
    </vehicle>

    <vehicle id="north.2" depart="1:00:03:20" arrival="1:00:05:51">
        <route edges="wc ce en"/>
    </vehicle>

    <vehicle id="west.2" depart="1:00:03:20" arrival="1:00:06:15">
        <route edges="en nc cw"/>
    </vehicle>

</routes>
