<connections>
  <delete from="wc" to="cn"/>
</connections>
