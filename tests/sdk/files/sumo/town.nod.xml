<nodes>
  <node id="w" x="0" y="0"/>
  <node id="c" x="500" y="0"/>
  <node id="e" x="1000" y="0"/>
  <node id="n" x="500" y="400"/>
</nodes>
