<routes>
  <flow id="north" begin="85800" end="87000" period="400" fromJunction="w" toJunction="n"/>
  <flow id="west" begin="85800" end="87000" period="400" from="en" to="cw"/>
</routes>
