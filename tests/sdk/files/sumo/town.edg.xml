<edges>
  <edge id="wc" from="w" to="c" speed="10" name="West Street"/>
  <edge id="cw" from="c" to="w" speed="10" name="West Street"/>
  <edge id="ce" from="c" to="e" speed="10" name="East Street"/>
  <edge id="cn" from="c" to="n" speed="10" name="North Street"/>
  <edge id="nc" from="n" to="c" speed="10" name="North Street"/>
  <edge id="en" from="e" to="n" speed="20" name="Hill Road" shape="1000,0 1000,400 500,400"/>
  <edge id="wn" from="w" to="n" speed="30" name="Busway" allow="bus"/>
</edges>
