<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><name>ring</name><unit>GBITPERSEC</unit><origin>illustrative (made up)</origin></meta>
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Oslo"><coordinates><x>10.75</x><y>59.91</y></coordinates></node>
   <node id="Bergen"><coordinates><x>5.32</x><y>60.39</y></coordinates></node>
   <node id="Bodo"><coordinates><x>14.4</x><y>67.28</y></coordinates></node>
  </nodes>
  <links>
   <link id="OB"><source>Oslo</source><target>Bergen</target>
    <routingCost>1.5</routingCost><setupCost>300</setupCost>
    <preInstalledModule><capacity>20</capacity><cost>0</cost></preInstalledModule>
    <additionalModules>
     <addModule><capacity>10</capacity><cost>50</cost></addModule>
     <addModule><capacity>40</capacity><cost>120</cost></addModule>
    </additionalModules>
   </link>
   <link id="BB"><source>Bergen</source><target>Bodo</target></link>
   <link id="BO"><source>Bodo</source><target>Oslo</target>
    <preInstalledModule><capacity>5</capacity><cost>9.00</cost></preInstalledModule>
    <additionalModules><addModule><capacity>10</capacity><cost>80</cost></addModule></additionalModules>
   </link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D"><source>Oslo</source><target>Bodo</target><demandValue>7</demandValue>
   <admissiblePaths>
    <admissiblePath id="P_0"><linkId>BO</linkId></admissiblePath>
    <admissiblePath id="P_1"><linkId>OB</linkId><linkId>BB</linkId></admissiblePath>
   </admissiblePaths>
  </demand>
  <demand id="E"><source>Bergen</source><target>Oslo</target><demandValue>3</demandValue>
   <maxPathLength>2</maxPathLength>
  </demand>
 </demands>
</network>
