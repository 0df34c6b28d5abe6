<additional>
  <edgeData id="times" file="edge-data.xml" period="600"/>
</additional>
