<instance format="XCSP3" type="COP">
  <variables>
    <var id="ant"> 0..2 </var>
    <array id="herd" size="[2]"> 0 1 </array>
    <var id="hay"> 0..100000 </var>
  </variables>
  <constraints>
    <allDifferent> ant herd[] </allDifferent>
    <sum>
      <list> ant herd[0] hay </list>
      <coeffs> 10 3 -1 </coeffs>
      <condition> (eq,0) </condition>
    </sum>
    <block class="maxrpc" note="values removed by filtering">
      <extension> <list> ant </list> <supports> 2 </supports> </extension>
      <extension> <list> hay </list> <supports> 20 23 </supports> </extension>
    </block>
  </constraints>
  <objectives>
    <maximize> hay </maximize>
  </objectives>
</instance>
