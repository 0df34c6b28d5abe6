<?xml version="1.0" encoding="UTF-8"?>

<!-- generated on 2026-12-24T09:35:00.386844+00:00 by Eclipse SUMO sumo 1.29.0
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

<meandata xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/meandata_file.xsd">
    <interval begin="23:50:00" end="24:00:00" id="times">
        <edge id="ce" sampledSeconds="105.56" traveltime="51.31" overlapTraveltime="52.78" density="0.35" overlapDensity="0.36" laneDensity="0.35" occupancy="0.18" waitingTime="0.00" timeLoss="9.16" speed="9.43" speedRelative="0.94" departed="0" arrived="0" entered="2" left="2" laneChangedFrom="0" laneChangedTo="0" flow="12.00" distance="985.60"/>
        <edge id="cn" sampledSeconds="0.00" departed="0" arrived="0" entered="0" left="0" laneChangedFrom="0" laneChangedTo="0" distance="0.00"/>
        <edge id="cw" sampledSeconds="104.23" traveltime="51.67" overlapTraveltime="52.22" density="0.36" overlapDensity="0.36" laneDensity="0.36" occupancy="0.18" waitingTime="0.00" timeLoss="8.01" speed="9.28" speedRelative="0.93" departed="0" arrived="2" entered="2" left="0" laneChangedFrom="0" laneChangedTo="0" flow="12.00" distance="959.36"/>
        <edge id="en" sampledSeconds="191.00" traveltime="47.48" overlapTraveltime="47.89" density="0.35" overlapDensity="0.36" laneDensity="0.35" occupancy="0.18" waitingTime="0.00" timeLoss="14.22" speed="18.80" speedRelative="0.94" departed="2" arrived="2" entered="2" left="2" laneChangedFrom="0" laneChangedTo="0" flow="23.93" distance="3570.60"/>
        <edge id="nc" sampledSeconds="83.59" traveltime="40.93" overlapTraveltime="41.80" density="0.36" overlapDensity="0.36" laneDensity="0.36" occupancy="0.18" waitingTime="0.00" timeLoss="5.66" speed="9.26" speedRelative="0.93" departed="0" arrived="0" entered="2" left="2" laneChangedFrom="0" laneChangedTo="0" flow="12.00" distance="764.28"/>
        <edge id="wc" sampledSeconds="98.71" traveltime="49.38" overlapTraveltime="49.88" density="0.34" overlapDensity="0.34" laneDensity="0.34" occupancy="0.17" waitingTime="0.00" timeLoss="6.00" speed="9.72" speedRelative="0.97" departed="2" arrived="0" entered="0" left="2" laneChangedFrom="0" laneChangedTo="0" flow="11.87" distance="949.16"/>
        <edge id="wn" sampledSeconds="0.00" departed="0" arrived="0" entered="0" left="0" laneChangedFrom="0" laneChangedTo="0" distance="0.00"/>
    </interval>
    <interval begin="24:00:00" end="1:00:10:00" id="times">
        <edge id="ce" sampledSeconds="52.91" traveltime="51.84" overlapTraveltime="52.91" density="0.18" overlapDensity="0.18" laneDensity="0.18" occupancy="0.09" waitingTime="0.00" timeLoss="4.89" speed="9.41" speedRelative="0.94" departed="0" arrived="0" entered="1" left="1" laneChangedFrom="0" laneChangedTo="0" flow="6.00" distance="492.80"/>
        <edge id="cn" sampledSeconds="0.00" departed="0" arrived="0" entered="0" left="0" laneChangedFrom="0" laneChangedTo="0" distance="0.00"/>
        <edge id="cw" sampledSeconds="63.68" traveltime="63.58" overlapTraveltime="64.24" density="0.22" overlapDensity="0.22" laneDensity="0.22" occupancy="0.11" waitingTime="0.00" timeLoss="5.87" speed="7.54" speedRelative="0.75" departed="0" arrived="1" entered="1" left="0" laneChangedFrom="0" laneChangedTo="0" flow="6.00" distance="479.68"/>
        <edge id="en" sampledSeconds="105.16" traveltime="52.22" overlapTraveltime="52.73" density="0.19" overlapDensity="0.20" laneDensity="0.19" occupancy="0.10" waitingTime="0.00" timeLoss="6.96" speed="17.07" speedRelative="0.85" departed="1" arrived="1" entered="1" left="1" laneChangedFrom="0" laneChangedTo="0" flow="11.97" distance="1785.30"/>
        <edge id="nc" sampledSeconds="51.30" traveltime="50.25" overlapTraveltime="51.30" density="0.22" overlapDensity="0.22" laneDensity="0.22" occupancy="0.11" waitingTime="0.00" timeLoss="4.26" speed="7.55" speedRelative="0.75" departed="0" arrived="0" entered="1" left="1" laneChangedFrom="0" laneChangedTo="0" flow="6.00" distance="382.14"/>
        <edge id="wc" sampledSeconds="49.49" traveltime="49.52" overlapTraveltime="50.01" density="0.17" overlapDensity="0.17" laneDensity="0.17" occupancy="0.09" waitingTime="0.00" timeLoss="2.94" speed="9.69" speedRelative="0.97" departed="1" arrived="0" entered="0" left="1" laneChangedFrom="0" laneChangedTo="0" flow="5.94" distance="474.58"/>
        <edge id="wn" sampledSeconds="0.00" departed="0" arrived="0" entered="0" left="0" laneChangedFrom="0" laneChangedTo="0" distance="0.00"/>
    </interval>
</meandata>
