<instance format="XCSP3" type="CSP">
  <variables>
    <var id="ant"> 0..2 </var>
    <array id="herd" size="[2]"> 0 1 </array>
    <var id="coat" type="symbolic"> red green blue </var>
    <var id="time"> 0..2000000000 </var>
  </variables>
  <constraints>
    <allDifferent id="pens"> ant herd[] </allDifferent>
    <intension> ne(coat,green) </intension>
    <intension> ge(time,1999999998) </intension>
    <block class="maxrpc" note="values removed by filtering">
      <extension> <list> ant </list> <supports> 2 </supports> </extension>
      <extension> <list> coat </list> <conflicts> green </conflicts> </extension>
      <extension> <list> time </list> <supports> 1999999998..2000000000 </supports> </extension>
    </block>
  </constraints>
</instance>
