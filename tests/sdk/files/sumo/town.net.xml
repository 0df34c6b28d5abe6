<?xml version="1.0" encoding="UTF-8"?>

<!-- generated on 2026-12-24T09:34:59.828671+00:00 by Eclipse SUMO netconvert 1.29.0
<netconvertConfiguration xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/netconvertConfiguration.xsd">

    <input>
        <node-files value="town.nod.xml"/>
        <edge-files value="town.edg.xml"/>
        <connection-files value="town.con.xml"/>
    </input>

    <output>
        <output-file value="town.net.xml"/>
        <output.street-names value="true"/>
    </output>

</netconvertConfiguration>
-->

<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="0.00,0.00" convBoundary="0.00,0.00,1000.00,400.00" origBoundary="0.00,0.00,1000.00,400.00" projParameter="!"/>

    <edge id=":c_0" function="internal">
        <lane id=":c_0_0" index="0" speed="6.51" length="9.03" shape="498.40,7.20 498.05,4.75 497.00,3.00 495.25,1.95 492.80,1.60"/>
    </edge>
    <edge id=":c_1" function="internal">
        <lane id=":c_1_0" index="0" speed="8.00" length="14.19" shape="498.40,7.20 498.95,3.35 500.60,0.60 503.35,-1.05 507.20,-1.60"/>
    </edge>
    <edge id=":c_2" function="internal">
        <lane id=":c_2_0" index="0" speed="3.65" length="4.67" shape="498.40,7.20 499.20,6.00 500.00,5.60 500.80,6.00 501.60,7.20"/>
    </edge>
    <edge id=":c_3" function="internal">
        <lane id=":c_3_0" index="0" speed="10.00" length="14.40" shape="492.80,-1.60 507.20,-1.60"/>
    </edge>
    <edge id=":c_4" function="internal">
        <lane id=":c_4_0" index="0" speed="3.65" length="4.67" shape="492.80,-1.60 494.00,-0.80 494.40,0.00 494.00,0.80 492.80,1.60"/>
    </edge>
    <edge id=":e_0" function="internal">
        <lane id=":e_0_0" index="0" speed="3.90" length="2.58" shape="1000.00,-1.60 1000.70,-1.50 1001.20,-1.20 1001.50,-0.70 1001.60,0.00"/>
    </edge>
    <edge id=":n_0" function="internal">
        <lane id=":n_0_0" index="0" speed="8.87" length="13.37" shape="508.00,401.60 503.80,400.83 500.80,398.54 499.00,394.70 498.88,393.62"/>
    </edge>
    <edge id=":n_3" function="internal">
        <lane id=":n_3_0" index="0" speed="8.87" length="4.30" shape="498.88,393.62 498.40,389.34"/>
    </edge>
    <edge id=":n_1" function="internal">
        <lane id=":n_1_0" index="0" speed="3.65" length="4.67" shape="501.60,389.34 500.80,390.54 500.00,390.94 499.20,390.54 498.40,389.34"/>
    </edge>
    <edge id=":n_2" function="internal">
        <lane id=":n_2_0" index="0" allow="bus" speed="5.54" length="9.46" shape="492.68,392.09 495.18,393.64 496.97,393.69 498.04,392.26 498.40,389.34"/>
    </edge>
    <edge id=":w_0" function="internal">
        <lane id=":w_0_0" index="0" allow="bus" speed="5.46" length="10.17" shape="13.12,1.60 9.79,1.93 8.37,2.94 8.86,4.61 11.25,6.95"/>
    </edge>
    <edge id=":w_1" function="internal">
        <lane id=":w_1_0" index="0" speed="3.65" length="4.67" shape="13.12,1.60 11.92,0.80 11.52,-0.00 11.92,-0.80 13.12,-1.60"/>
    </edge>

    <edge id="ce" from="c" to="e" name="East Street" priority="-1">
        <lane id="ce_0" index="0" speed="10.00" length="492.80" shape="507.20,-1.60 1000.00,-1.60"/>
    </edge>
    <edge id="cn" from="c" to="n" name="North Street" priority="-1">
        <lane id="cn_0" index="0" speed="10.00" length="382.14" shape="501.60,7.20 501.60,389.34"/>
    </edge>
    <edge id="cw" from="c" to="w" name="West Street" priority="-1">
        <lane id="cw_0" index="0" speed="10.00" length="479.68" shape="492.80,1.60 13.12,1.60"/>
    </edge>
    <edge id="en" from="e" to="n" name="Hill Road" priority="-1" shape="1000.00,0.00 1000.00,400.00 500.00,400.00">
        <lane id="en_0" index="0" speed="20.00" length="895.20" shape="1001.60,0.00 1001.60,401.60 508.00,401.60"/>
    </edge>
    <edge id="nc" from="n" to="c" name="North Street" priority="-1">
        <lane id="nc_0" index="0" speed="10.00" length="382.14" shape="498.40,389.34 498.40,7.20"/>
    </edge>
    <edge id="wc" from="w" to="c" name="West Street" priority="-1">
        <lane id="wc_0" index="0" speed="10.00" length="479.68" shape="13.12,-1.60 492.80,-1.60"/>
    </edge>
    <edge id="wn" from="w" to="n" name="Busway" priority="-1">
        <lane id="wn_0" index="0" allow="bus" speed="30.00" length="616.53" shape="11.25,6.95 492.68,392.09"/>
    </edge>

    <junction id="c" type="right_before_left" x="500.00" y="0.00" incLanes="nc_0 wc_0" intLanes=":c_0_0 :c_1_0 :c_2_0 :c_3_0 :c_4_0" shape="496.80,7.20 503.20,7.20 503.31,5.00 503.64,3.20 504.20,1.80 504.98,0.80 505.98,0.20 507.20,0.00 507.20,-3.20 492.80,-3.20 492.80,3.20 495.02,3.64 495.80,4.20 496.36,4.98 496.69,5.98">
        <request index="0" response="00000" foes="10000" cont="0"/>
        <request index="1" response="01000" foes="01000" cont="0"/>
        <request index="2" response="00000" foes="00000" cont="0"/>
        <request index="3" response="00000" foes="00010" cont="0"/>
        <request index="4" response="00001" foes="00001" cont="0"/>
    </junction>
    <junction id="e" type="priority" x="1000.00" y="0.00" incLanes="ce_0" intLanes=":e_0_0" shape="1000.00,0.00 1003.20,0.00 1002.84,-1.78 1002.40,-2.40 1001.78,-2.84 1000.98,-3.11 1000.00,-3.20">
        <request index="0" response="0" foes="0" cont="0"/>
    </junction>
    <junction id="n" type="priority" x="500.00" y="400.00" incLanes="en_0 cn_0 wn_0" intLanes=":n_3_0 :n_1_0 :n_2_0" shape="508.00,403.20 508.00,400.00 505.33,398.82 504.40,397.34 503.73,395.26 503.33,392.60 503.20,389.34 496.80,389.34 496.45,391.29 496.02,391.72 495.41,391.79 494.63,391.50 493.68,390.84 491.68,393.34 494.81,396.14 497.10,398.54 499.06,400.50 501.19,401.97 504.00,402.88">
        <request index="0" response="100" foes="110" cont="1"/>
        <request index="1" response="101" foes="101" cont="0"/>
        <request index="2" response="000" foes="011" cont="0"/>
    </junction>
    <junction id="w" type="priority" x="0.00" y="0.00" incLanes="cw_0" intLanes=":w_0_0 :w_1_0" shape="10.25,8.20 12.25,5.70 10.96,4.31 10.90,3.82 11.25,3.48 11.99,3.27 13.12,3.20 13.12,-3.20 8.29,-2.88 5.19,-1.93 3.84,-0.35 4.23,1.87 6.37,4.71">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>

    <junction id=":n_3_0" type="internal" x="498.88" y="393.62" incLanes=":n_0_0 wn_0" intLanes=":n_1_0 :n_2_0"/>

    <connection from="ce" to="en" fromLane="0" toLane="0" via=":e_0_0" dir="l" state="M"/>
    <connection from="cn" to="nc" fromLane="0" toLane="0" via=":n_1_0" dir="t" state="m"/>
    <connection from="cw" to="wn" fromLane="0" toLane="0" via=":w_0_0" dir="r" state="M"/>
    <connection from="cw" to="wc" fromLane="0" toLane="0" via=":w_1_0" dir="t" state="M"/>
    <connection from="en" to="nc" fromLane="0" toLane="0" via=":n_0_0" dir="l" state="m"/>
    <connection from="nc" to="cw" fromLane="0" toLane="0" via=":c_0_0" dir="r" state="M"/>
    <connection from="nc" to="ce" fromLane="0" toLane="0" via=":c_1_0" dir="l" state="="/>
    <connection from="nc" to="cn" fromLane="0" toLane="0" via=":c_2_0" dir="t" state="M"/>
    <connection from="wc" to="ce" fromLane="0" toLane="0" via=":c_3_0" dir="s" state="M"/>
    <connection from="wc" to="cw" fromLane="0" toLane="0" via=":c_4_0" dir="t" state="="/>
    <connection from="wn" to="nc" fromLane="0" toLane="0" via=":n_2_0" dir="r" state="M"/>

    <connection from=":c_0" to="cw" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":c_1" to="ce" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":c_2" to="cn" fromLane="0" toLane="0" dir="t" state="M"/>
    <connection from=":c_3" to="ce" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":c_4" to="cw" fromLane="0" toLane="0" dir="t" state="M"/>
    <connection from=":e_0" to="en" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":n_0" to="nc" fromLane="0" toLane="0" via=":n_3_0" dir="l" state="m"/>
    <connection from=":n_3" to="nc" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":n_1" to="nc" fromLane="0" toLane="0" dir="t" state="M"/>
    <connection from=":n_2" to="nc" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":w_0" to="wn" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":w_1" to="wc" fromLane="0" toLane="0" dir="t" state="M"/>

</net>
