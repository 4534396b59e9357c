<instance format="XCSP3" type="COP">
  <variables>
    <array id="take" size="[4]"> 0 1 </array>
    <var id="spare"> 0..9 </var>
  </variables>
  <constraints>
    <sum id="weight">
      <list> take[] spare </list>
      <coeffs> 5 3 2 8 1 </coeffs>
      <condition> (le,8) </condition>
    </sum>
    <intension> ge(spare,1) </intension>
    <block class="maxrpc" note="format 2: keeps only optimal solutions">
      <extension> <list> take[0] </list> <supports> 1 </supports> </extension>
      <extension> <list> take[1] </list> <supports> 0 </supports> </extension>
      <extension> <list> take[2] </list> <supports> 1 </supports> </extension>
      <extension> <list> take[3] </list> <supports> 0 </supports> </extension>
      <extension> <list> spare </list> <supports> 1 </supports> </extension>
      <sum> <list> take[0] take[1] take[2] take[3] </list> <coeffs> 10 7 2 30 </coeffs> <condition> (eq,12) </condition> </sum>
    </block>
  </constraints>
  <objectives>
    <maximize type="sum">
      <list> take[] </list>
      <coeffs> 10 7 2 30 </coeffs>
    </maximize>
  </objectives>
</instance>
